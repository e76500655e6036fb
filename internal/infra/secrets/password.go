package secrets

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
)

// Argon2id at OWASP's recommended cost. Each hash records its own, so these can rise.
const (
	passwordMemoryKiB = 19 * 1024
	passwordPasses    = 2
	passwordCosts     = "m=%d,t=%d,p=1"
)

// hashSlots limits concurrent hashes, and so the memory that a flood of sign-ins can take.
var hashSlots = make(chan struct{}, 2)

func argon(password string, salt []byte, memory, passes uint32) string {
	hashSlots <- struct{}{}
	defer func() { <-hashSlots }()
	key := argon2.IDKey([]byte(norm.NFKC.String(password)), salt, passes, memory, 1, 32)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$argon2id$v=19$"+passwordCosts+"$%s$%s", memory, passes, encode(salt), encode(key))
}

// HashPassword returns a salted hash in the PHC string format.
func HashPassword(password string) string {
	salt := make([]byte, 16)
	rand.Read(salt)
	return argon(password, salt, passwordMemoryKiB, passwordPasses)
}

// PasswordMatches checks a password against its hash. Given no hash it takes
// just as long, so timing does not tell which addresses have an account.
func PasswordMatches(hash, password string) bool {
	var memory, passes uint32
	parts := strings.Split(hash, "$")
	if len(parts) != 6 {
		HashPassword(password)
		return false
	}
	salt, err := base64.RawStdEncoding.DecodeString(parts[4])
	if err != nil {
		return false
	}
	if _, err := fmt.Sscanf(parts[3], passwordCosts, &memory, &passes); err != nil || passes == 0 {
		return false
	}
	return subtle.ConstantTimeCompare([]byte(hash), []byte(argon(password, salt, memory, passes))) == 1
}
