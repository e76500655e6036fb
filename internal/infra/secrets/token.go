package secrets

import (
	"crypto/rand"
	"crypto/sha256"
)

// NewToken returns an unguessable credential of letters and digits.
func NewToken() string { return rand.Text() + rand.Text()[:14] }

// HashToken is how a token is stored and looked up. Tokens are long and
// random, so a fast hash is enough.
func HashToken(token string) []byte {
	sum := sha256.Sum256([]byte(token))
	return sum[:]
}
