package store

import (
	"context"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// AccessFilter narrows a list of access to products. Zero fields match all.
type AccessFilter struct {
	CustomerID, ShopifyCustomerID string
	ProductID, ShopifyProductID   string
	Status                        domain.AccessStatus
	Origin                        domain.Origin
	// GrantedAfter and GrantedBefore exclude their own millisecond.
	GrantedAfter, GrantedBefore *time.Time
}

// query compares the status at the time now, so a lapse that is due counts even before a
// job has saved it.
func (f AccessFilter) query(businessID string, now time.Time) *listQuery {
	l := listFrom("access t", businessID).where("t.product_id <> ''")
	const linked = " WHERE business_id = $1 AND provider = 'shopify' AND external_id = ?)"
	l.whereCustomer(f.CustomerID)
	if f.ShopifyCustomerID != "" {
		l.ownedBy("customer_id", "(SELECT customer_id FROM customer_links"+linked, f.ShopifyCustomerID)
	}
	whereSet(l, "t.product_id = ?", f.ProductID)
	whereSet(l, "t.product_id = (SELECT product_id FROM product_links"+linked, f.ShopifyProductID)
	whereSet(l, "t.origin = ?", f.Origin)
	whereSet(l, "date_trunc('milliseconds', t.granted_at) > ?", f.GrantedAfter)
	whereSet(l, "t.granted_at < ?", f.GrantedBefore)
	if f.Status != "" {
		l.where("CASE WHEN t.lapses_at <= ? THEN t.lapse_status ELSE t.status END = ?", now, f.Status)
	}
	return l
}

// ListAccess lists access as stored. Apply [domain.Access.At] before showing one.
func (q *Queries) ListAccess(
	ctx context.Context, businessID string, f AccessFilter, now time.Time, page Page,
) ([]domain.Access, error) {
	return listPage[domain.Access](ctx, q, f.query(businessID, now), page)
}

// CountAccess counts the access that matches. If the filter has no customer and no time, it
// reads the stored totals, and corrects them for lapses that no job has saved yet.
func (q *Queries) CountAccess(
	ctx context.Context, businessID string, f AccessFilter, now time.Time,
) (count int64, err error) {
	l := f.query(businessID, now)
	amount := "count(*)"
	coveredByTotals := AccessFilter{
		ProductID: f.ProductID, ShopifyProductID: f.ShopifyProductID, Status: f.Status, Origin: f.Origin,
	}
	if f == coveredByTotals {
		amount = "coalesce(sum(t.amount), 0)::bigint"
		l.from = `(
			SELECT *, NULL::timestamptz AS lapses_at, '' AS lapse_status FROM (
				TABLE access_totals UNION ALL TABLE access_changes
				UNION ALL SELECT a.business_id, a.product_id, a.origin, moved.status, moved.amount
				FROM access a, LATERAL (VALUES (a.status, -1::bigint), (a.lapse_status, 1)) AS moved (status, amount)
				WHERE a.lapses_at <= ` + l.bind(now) + `
			) tallies) t`
	}
	err = q.db.QueryRow(ctx, l.sql(amount), l.args...).Scan(&count)
	return count, err
}
