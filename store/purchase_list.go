package store

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
)

// ListSubmittedPurchases lists the payments and subscriptions that came as our own events.
func (q *Queries) ListSubmittedPurchases(ctx context.Context, businessID string, page Page) ([]domain.Purchase, error) {
	l := listFrom("purchases t", businessID).where("t.provider = ? AND t.kind <> ? AND t.customer_id <> ''", domain.ProviderAPI, domain.KindDirect)
	return listPage[domain.Purchase](ctx, q, l, page)
}
