package domain

import (
	"crypto/rand"
	"encoding/binary"
	"sync/atomic"
	"time"
)

// Prefixes that tell ids of different kinds apart.
const (
	PrefixAccess      = "acc_"
	PrefixAPIKey      = "key_"
	PrefixBrand       = "brd_"
	PrefixBusiness    = "bus_"
	PrefixCustomer    = "cus_"
	PrefixDevice      = "lki_"
	PrefixEntitlement = "ent_"
	PrefixEvent       = "evt_"
	PrefixFile        = "df_"
	PrefixGrant       = "entg_"
	PrefixLicenseKey  = "lic_"
	PrefixLogin       = "log_"
	PrefixMail        = "eml_"
	PrefixProduct     = "pdt_"
	PrefixPurchase    = "pur_"
	PrefixRequest     = "req_"
	PrefixSignIn      = "sgn_"
	PrefixSource      = "src_"
	PrefixUser        = "usr_"
)

const (
	base62       = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	idTimeDigits = 9
	idHalfRandom = 6
)

var lastIDTime atomic.Int64

// NewID returns prefix and 21 alphanumerics. Ids sort by time of creation, so
// they serve as a list's order and cursor. They are names, never secrets.
func NewID(prefix string) string {
	var random [16]byte
	rand.Read(random[:])

	id := make([]byte, 0, len(prefix)+idTimeDigits+2*idHalfRandom)
	id = append(id, prefix...)
	id = appendBase62(id, uint64(nextIDTime()), idTimeDigits)
	id = appendBase62(id, binary.BigEndian.Uint64(random[:8]), idHalfRandom)
	id = appendBase62(id, binary.BigEndian.Uint64(random[8:]), idHalfRandom)
	return string(id)
}

// nextIDTime is the time in microseconds, moved on if it was already used.
func nextIDTime() int64 {
	for {
		last := lastIDTime.Load()
		next := max(time.Now().UnixMicro(), last+1)
		if lastIDTime.CompareAndSwap(last, next) {
			return next
		}
	}
}

func appendBase62(dst []byte, n uint64, digits int) []byte {
	start := len(dst)
	dst = dst[:start+digits]
	for i := digits - 1; i >= 0; i-- {
		dst[start+i] = base62[n%62]
		n /= 62
	}
	return dst
}
