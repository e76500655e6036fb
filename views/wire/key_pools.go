package wire

import (
	"github.com/grantline/grantline/internal/domain"
)

// PoolKeys is the body of POST /entitlements/{id}/pool.
type PoolKeys struct {
	Keys []string `json:"keys" need:"true" doc:"Handed out in this order. A refusal names them as lines, counted from 1."`
}

// KeyPool is the state of a pool.
type KeyPool struct {
	Available int64 `json:"available"`
	Waiting   int64 `json:"waiting" doc:"Grants that have no key yet."`
}

// KeyPoolOf converts a pool.
func KeyPoolOf(p domain.KeyPool) KeyPool { return KeyPool{Available: p.Available, Waiting: p.Waiting} }
