package store

import (
	"context"
	"math"
	"strconv"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// timeline names the subjects of the newest of some rows of history. In rows,
// $1 is the business, $2 the id to stay below, $3 the limit, and args follow.
func (q *Queries) timeline(ctx context.Context, rows, businessID string, page Page, args ...any) ([]domain.TimelineEntry, error) {
	before, err := strconv.ParseInt(page.Before, 10, 64)
	if err != nil {
		before = math.MaxInt64
	}
	found, err := q.db.Query(ctx, `
		SELECT h.*, coalesce(
			(SELECT name FROM entitlements WHERE business_id = $1 AND id = (SELECT entitlement_id FROM grants WHERE business_id = $1 AND id = h.grant_id)),
			(SELECT name FROM products WHERE business_id = $1 AND id = (SELECT product_id FROM access WHERE business_id = $1 AND id = h.access_id)),
			'') AS subject
		FROM (`+rows+` ORDER BY id DESC LIMIT $3) h ORDER BY h.id DESC`, append([]any{businessID, before, page.Limit}, args...)...)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(found, pgx.RowToStructByName[domain.TimelineEntry])
}

// GrantTimeline returns a grant's own steps, those of the access that it has
// served and the news of its purchase, newest first.
func (q *Queries) GrantTimeline(ctx context.Context, grant domain.Grant, page Page) ([]domain.TimelineEntry, error) {
	const ofPurchase = " FROM history WHERE business_id = $1 AND purchase_id = $4"
	return q.timeline(ctx, "SELECT *"+ofPurchase+` AND id < $2
		AND (grant_id = $5 OR (grant_id = '' AND (access_id = '' OR access_id IN (SELECT access_id`+ofPurchase+" AND grant_id = $5))))",
		grant.BusinessID, page, grant.PurchaseID, grant.ID)
}

// CustomerTimeline returns all that has happened to a customer, newest first.
func (q *Queries) CustomerTimeline(ctx context.Context, customer domain.Customer, page Page) ([]domain.TimelineEntry, error) {
	return q.timeline(ctx, `
		SELECT h.* FROM purchases p, LATERAL (
			SELECT * FROM history WHERE business_id = $1 AND purchase_id = p.id AND id < $2 ORDER BY id DESC LIMIT $3
		) h WHERE p.business_id = $1 AND p.customer_id = $4
		UNION ALL SELECT * FROM history WHERE business_id = $1 AND purchase_id = '' AND customer_id = $4 AND id < $2`,
		customer.BusinessID, page, customer.ID)
}

// ListPurchases lists a customer's purchases. Payments for a subscription, which
// deliver nothing themselves, are left out unless renewals is set.
func (q *Queries) ListPurchases(ctx context.Context, customer domain.Customer, renewals bool, page Page) ([]domain.Purchase, error) {
	l := listFrom("purchases t", customer.BusinessID).where("t.customer_id = ?", customer.ID)
	if !renewals {
		l.where(`t.facts->'plan' IS NOT NULL OR t.facts->'sale'->'outright' IS NOT NULL
			OR (t.facts->'sale' IS NOT NULL AND t.facts->'subscriptions' IS NULL AND t.facts->'invoices' IS NULL)
			OR (SELECT true FROM access a WHERE a.business_id = $1 AND a.purchase_id = t.id LIMIT 1)`)
	}
	return listPage[domain.Purchase](ctx, q, l, page)
}
