package store

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
)

// ListSubmittedPurchases lists the payments and subscriptions that came through POST /events.
func (q *Queries) ListSubmittedPurchases(ctx context.Context, businessID string, page Page) ([]domain.Purchase, error) {
	l := listFrom("purchases t", businessID)
	l.where("t.provider = ? AND t.kind <> ? AND t.customer_id <> ''", domain.ProviderAPI, domain.KindDirect)
	return listPage[domain.Purchase](ctx, q, l, page)
}

// ListPurchases lists a customer's purchases. Payments for a subscription, which
// deliver nothing themselves, are left out unless renewals is set.
func (q *Queries) ListPurchases(
	ctx context.Context, customer domain.Customer, renewals bool, page Page,
) ([]domain.Purchase, error) {
	l := listFrom("purchases t", customer.BusinessID).ownedBy("customer_id", "?", customer.ID)
	if !renewals {
		l.where(`t.facts->'plan' IS NOT NULL OR t.facts->'sale'->'outright' IS NOT NULL
			OR t.facts->'from_checkout' IS NOT NULL
			OR (t.facts->'sale' IS NOT NULL AND t.facts->'subscriptions' IS NULL AND t.facts->'invoices' IS NULL)
			OR (SELECT true FROM access a WHERE a.business_id IS NOT DISTINCT FROM $1 AND a.purchase_id = t.id LIMIT 1)`)
	}
	return listPage[domain.Purchase](ctx, q, l, page)
}
