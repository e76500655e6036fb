package domain

import (
	"crypto/rand"
	"encoding/binary"
	"sync/atomic"
	"time"
)

// Prefixes that show what kind of row an id names.
const (
	PrefixAccess        = "acc_"
	PrefixAPIKey        = "key_"
	PrefixAuditEntry    = "aud_"
	PrefixBinding       = "bnd_"
	PrefixBrand         = "brd_"
	PrefixBusiness      = "bus_"
	PrefixCustomer      = "cus_"
	PrefixDevice        = "lki_"
	PrefixEntitlement   = "ent_"
	PrefixEvent         = "evt_"
	PrefixFile          = "df_"
	PrefixGrant         = "entg_"
	PrefixInvitation    = "inv_"
	PrefixLicenseKey    = "lic_"
	PrefixLogin         = "log_"
	PrefixMail          = "eml_"
	PrefixPasswordReset = "rst_"
	PrefixPlacement     = "plc_"
	PrefixProduct       = "pdt_"
	PrefixPurchase      = "pur_"
	PrefixRequest       = "req_"
	PrefixSignIn        = "sgn_"
	PrefixSource        = "src_"
	PrefixUser          = "usr_"
)

const (
	base62       = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	idTimeDigits = 9
	idHalfRandom = 6
)

var lastIDTime atomic.Int64

// NewID returns prefix followed by 21 letters and digits. Ids sort by time of creation, so
// lists use them for order and as cursors. Never use one as a secret.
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

// nextIDTime returns the time in microseconds, increased if needed so that no value repeats.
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
