package licensekey

import (
	"crypto/rand"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/grantline/grantline/internal/infra/secrets"
)

// MaxLength is the longest key that a merchant can supply, in characters.
const MaxLength = 2000

const (
	// alphabet is Crockford's base 32: no I, L, O or U to misread.
	alphabet    = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
	groups      = 5
	groupLength = 5
	// minLooseLength is the length from which a key stays unguessable even when its
	// separators and look-alike characters are ignored.
	minLooseLength = 16
)

// Generate returns a new key of 125 random bits, as five groups of five.
func Generate() string {
	var random [groups * groupLength]byte
	rand.Read(random[:])
	key := make([]byte, 0, groups*(groupLength+1))
	for i, b := range random {
		if i > 0 && i%groupLength == 0 {
			key = append(key, '-')
		}
		key = append(key, alphabet[int(b)%len(alphabet)])
	}
	return string(key)
}

// Trim removes the white space and invisible marks around a key.
func Trim(key string) string {
	return strings.TrimFunc(key, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

// Hashes returns the two hashes that a key is looked up by. One is of its exact
// text, and the other ignores the differences that typing and pasting cause. An exact
// match wins, so another vendor's keys that differ only in letter case stay distinct.
func Hashes(keyring *secrets.Keyring, key string) (exact, loose []byte) {
	return keyring.MAC("license key", Trim(key)), keyring.MAC("loose license key", normalize(key))
}

var lookalikes = strings.NewReplacer("-", "", "O", "0", "I", "1", "L", "1")

// normalize decides the stored loose hashes, so changing it needs a migration.
func normalize(key string) string {
	key = strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r), unicode.Is(unicode.Cf, r):
			return -1
		case unicode.Is(unicode.Dash, r):
			return '-'
		default:
			return unicode.ToUpper(r)
		}
	}, norm.NFKC.String(key))
	key = strings.Trim(key, "\"'`“”‘’«»<>()[].,;:")
	normalized := lookalikes.Replace(key)
	if len(normalized) >= minLooseLength {
		return normalized
	}
	return key
}
