package store

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
)

// RequestClaim is one request's hold on an idempotency key.
type RequestClaim struct {
	KeyHash []byte
	Holder  string
}

type claimKey struct{}

// WithClaim makes [DB.InTx] mark the claim as applied, in the same commit as the work. If a
// repeat has taken the claim over, InTx commits nothing and returns
// [domain.ErrIdempotencyKeyTakenOver].
func WithClaim(ctx context.Context, claim RequestClaim) context.Context {
	return context.WithValue(ctx, claimKey{}, claim)
}

func (tx *Tx) markClaim(ctx context.Context) error {
	claim, ok := ctx.Value(claimKey{}).(RequestClaim)
	if !ok {
		return nil
	}
	held, err := tx.MarkRequestApplied(ctx, claim.KeyHash, claim.Holder)
	if err == nil && held == 0 {
		return domain.ErrIdempotencyKeyTakenOver
	}
	return err
}
