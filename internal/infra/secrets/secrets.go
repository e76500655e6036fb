// Package secrets encrypts, hashes and signs with the instance's secret key,
// and makes the tokens and password hashes that need no key.
package secrets

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"fmt"
)

// MinKeyLength is the shortest secret key accepted, in characters.
const MinKeyLength = 32

// Purpose keeps what was made for one use from being accepted for another.
// Purposes are part of what is stored and mailed: never rename one.
type Purpose string

// Keyring derives every key from one secret. It is safe for concurrent use.
type Keyring struct {
	cipher cipher.AEAD
	macKey []byte
}

// NewKeyring derives the keys from secret.
func NewKeyring(secret string) (*Keyring, error) {
	if len(secret) < MinKeyLength {
		return nil, fmt.Errorf("use %d characters or more", MinKeyLength)
	}
	keys, err := hkdf.Key(sha256.New, []byte(secret), nil, "grantline keyring v1", 64)
	if err != nil {
		return nil, fmt.Errorf("derive keys: %w", err)
	}
	block, err := aes.NewCipher(keys[:32])
	if err != nil {
		return nil, fmt.Errorf("derive keys: %w", err)
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		return nil, fmt.Errorf("derive keys: %w", err)
	}
	return &Keyring{cipher: aead, macKey: keys[32:]}, nil
}

// Seal encrypts a secret for storage. It opens only for the same owner, the id
// of the row that holds it, so it cannot be moved to another row.
func (k *Keyring) Seal(owner, secret string) []byte {
	return k.cipher.Seal(nil, nil, []byte(secret), []byte(owner))
}

// Open decrypts what Seal made.
func (k *Keyring) Open(owner string, sealed []byte) (string, error) {
	secret, err := k.cipher.Open(nil, nil, sealed, []byte(owner))
	if err != nil {
		return "", errors.New("a stored secret of " + owner + " cannot be decrypted")
	}
	return string(secret), nil
}

// MAC is a keyed hash of text: 32 bytes that only this instance can compute.
func (k *Keyring) MAC(purpose Purpose, text string) []byte {
	mac := hmac.New(sha256.New, k.macKey)
	mac.Write([]byte(string(purpose) + "\x00" + text))
	return mac.Sum(nil)
}
