package store

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
)

// GetKeyPool returns an entitlement's pool, or nil if it does not use one.
func (q *Queries) GetKeyPool(ctx context.Context, businessID, entitlementID string) (*domain.KeyPool, error) {
	rows, err := q.CountKeyPools(ctx, businessID, entitlementID)
	if len(rows) == 0 {
		return nil, err
	}
	return new(domain.KeyPool(rows[0])), err
}

// ListLowKeyPools returns the pools that are empty or nearly so, those with
// the most sales waiting first.
func (q *Queries) ListLowKeyPools(ctx context.Context, businessID string) (low []domain.KeyPool, err error) {
	rows, err := q.CountKeyPools(ctx, businessID, "")
	for _, row := range rows {
		if pool := domain.KeyPool(row); pool.Low() {
			low = append(low, pool)
		}
	}
	return low, err
}
