package wire

import (
	"time"
)

// Certificate is the response to POST /licenses/certificate.
type Certificate struct {
	Certificate string    `json:"certificate" doc:"A JWT signed with EdDSA."`
	ExpiresAt   time.Time `json:"expires_at" doc:"Its exp claim."`
}

// KeySet is a JSON Web Key Set.
type KeySet struct {
	Keys []WebKey `json:"keys"`
}

// WebKey is an Ed25519 public key as RFC 8037 has it.
type WebKey struct {
	Type      string `json:"kty"`
	Curve     string `json:"crv"`
	Algorithm string `json:"alg"`
	Use       string `json:"use"`
	ID        string `json:"kid"`
	X         string `json:"x"`
}

// KeySetOf converts a business's public key.
func KeySetOf(id, x string) KeySet {
	return KeySet{Keys: []WebKey{{Type: "OKP", Curve: "Ed25519", Algorithm: "EdDSA", Use: "sig", ID: id, X: x}}}
}
