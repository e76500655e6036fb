package secrets

import (
	"crypto/hmac"
	"encoding/base64"
	"errors"
	"strconv"
	"strings"
	"time"
)

// The ways a signed token can be refused.
var (
	ErrForged  = errors.New("the link is not one of ours")
	ErrExpired = errors.New("the link has expired")
)

const signatureBytes = 16

// Sign returns a URL-safe token that carries ids until it expires. The ids are
// readable by whoever holds it, and must not contain a dot.
func (k *Keyring) Sign(purpose Purpose, expires time.Time, ids ...string) string {
	payload := strings.Join(ids, ".") + "." + strconv.FormatInt(expires.Unix(), 36)
	return payload + "." + k.signature(purpose, payload)
}

// Verify reads a token into ids, which must be as many as were signed. They are
// also filled in with [ErrExpired], so the caller can offer a new link.
func (k *Keyring) Verify(purpose Purpose, token string, now time.Time, ids ...*string) error {
	parts := strings.SplitN(token, ".", len(ids)+2)
	if len(parts) != len(ids)+2 {
		return ErrForged
	}
	payload := strings.Join(parts[:len(ids)+1], ".")
	signature := parts[len(ids)+1]
	expires, err := strconv.ParseInt(parts[len(ids)], 36, 64)
	if err != nil || !hmac.Equal([]byte(signature), []byte(k.signature(purpose, payload))) {
		return ErrForged
	}
	for i, id := range ids {
		*id = parts[i]
	}
	if now.Unix() >= expires {
		return ErrExpired
	}
	return nil
}

func (k *Keyring) signature(purpose Purpose, payload string) string {
	return base64.RawURLEncoding.EncodeToString(k.MAC(purpose, payload)[:signatureBytes])
}
