package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// AccessQuestion asks whether a customer has a product. Our own ids take precedence over Shopify's.
type AccessQuestion struct {
	BusinessID                    string
	CustomerID, ShopifyCustomerID string
	ProductID, ShopifyProductID   string
	Now                           time.Time
}

// CheckAccess returns the customer's active access to the product, or nil. Only the fields
// that a check shows are set. If there are several, it prefers the one that lasts longest,
// and then one that did not come with a bundle. It takes one round trip.
func (db *DB) CheckAccess(ctx context.Context, question AccessQuestion) (*domain.Access, error) {
	return db.accessChecks.ask(ctx, question)
}

const checkAccess = `
SELECT q.ordinal, a.*
FROM unnest(
    (SELECT $1::text[]), (SELECT $2::text[]), (SELECT $3::text[]), (SELECT $4::text[]), (SELECT $5::text[]),
    (SELECT $6::timestamptz[])
) WITH ORDINALITY AS q (business_id, customer_id, shopify_customer_id, product_id, shopify_product_id, now, ordinal),
LATERAL (
    SELECT a.id, a.product_id, a.parent_id, a.granted_at, a.expires_at, a.bundle_expires_at, a.metadata
    FROM access a
    WHERE a.business_id IS NOT DISTINCT FROM q.business_id
      AND a.customer_id = coalesce((
          SELECT m.customer_id FROM customer_aliases m
          WHERE m.business_id = q.business_id AND m.kind = 'id' AND m.alias = q.customer_id
      ), nullif(q.customer_id, ''), (
          SELECT c.customer_id FROM customer_links c
          WHERE c.business_id = q.business_id AND c.provider = 'shopify' AND c.external_id = q.shopify_customer_id))
      AND a.product_id = coalesce(nullif(q.product_id, ''), (
          SELECT nullif(p.product_id, '') FROM product_links p
          WHERE p.business_id = q.business_id AND p.provider = 'shopify' AND p.external_id = q.shopify_product_id))
      AND a.status = 'active' AND (a.lapses_at IS NULL OR a.lapses_at > q.now)
    ORDER BY a.lapses_at DESC NULLS FIRST, a.parent_id <> '', a.id
    LIMIT 1
) a`

func (q *Queries) checkAccess(ctx context.Context, questions []AccessQuestion) ([]*domain.Access, error) {
	rows, err := q.db.Query(ctx, checkAccess,
		column(questions, func(a *AccessQuestion) string { return a.BusinessID }),
		column(questions, func(a *AccessQuestion) string { return a.CustomerID }),
		column(questions, func(a *AccessQuestion) string { return a.ShopifyCustomerID }),
		column(questions, func(a *AccessQuestion) string { return a.ProductID }),
		column(questions, func(a *AccessQuestion) string { return a.ShopifyProductID }),
		column(questions, func(a *AccessQuestion) time.Time { return a.Now }))
	if err != nil {
		return nil, err
	}
	answers := make([]*domain.Access, len(questions))
	var ordinal int
	a := domain.Access{Status: domain.AccessActive}
	columns := []any{
		&ordinal, &a.ID, &a.ProductID, &a.ParentID, &a.GrantedAt, &a.ExpiresAt, &a.BundleExpiresAt, &a.Metadata,
	}
	_, err = pgx.ForEachRow(rows, columns, func() error {
		answers[ordinal-1] = new(a)
		a = domain.Access{Status: domain.AccessActive}
		return nil
	})
	return answers, err
}
