package wire

import (
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// KeyRotation is the body of POST /license_keys/{id}/rotate.
type KeyRotation struct {
	Key               string `json:"key" doc:"Your own new key. Left out, the next of the entitlement’s pool is taken, or one is made."`
	DeactivateDevices bool   `json:"deactivate_instances" doc:"Also frees every slot. Otherwise devices carry on with the new key."`
}

// Certificate answers POST /licenses/certificate.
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

// KeySetOf shapes a business's public key.
func KeySetOf(id, x string) KeySet {
	return KeySet{Keys: []WebKey{{Type: "OKP", Curve: "Ed25519", Algorithm: "EdDSA", Use: "sig", ID: id, X: x}}}
}

// PoolKeys is the body of POST /entitlements/{id}/pool.
type PoolKeys struct {
	Keys []string `json:"keys" need:"true" doc:"Handed out in this order. A refusal names them as lines, counted from 1."`
}

// KeyPool is the state of a pool.
type KeyPool struct {
	Available int64 `json:"available"`
	Waiting   int64 `json:"waiting" doc:"Grants that have no key yet."`
}

// KeyPoolOf shapes a pool.
func KeyPoolOf(p domain.KeyPool) KeyPool { return KeyPool{Available: p.Available, Waiting: p.Waiting} }
