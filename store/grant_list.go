package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// GrantFilter narrows a list of grants. Zero fields match all.
type GrantFilter struct {
	EntitlementID string
	CustomerID    string
	// Customer matches any part of the customer's address or name.
	Customer string
	Type     domain.IntegrationType
	Status   domain.GrantStatus
	// Awaiting keeps the grants that wait for this party.
	Awaiting domain.Party
}

// query judges status at now, so a grant that has lapsed counts as Revoked
// before any job has said so.
func (f GrantFilter) query(businessID string, now time.Time) *listQuery {
	l := listFrom("grants t", businessID)
	whereSet(l, "t.entitlement_id = ?", f.EntitlementID)
	whereSet(l, "t.customer_id = ?", f.CustomerID)
	whereSet(l, "t.type = ?", f.Type)
	whereSet(l, "t.awaiting = ? AND t.status <> 'Delivered'", f.Awaiting)
	if f.Customer != "" {
		l.where(`t.customer_id IN (
			SELECT c.id FROM customers c WHERE c.business_id = $1 AND (c.email_key LIKE ? OR c.name ILIKE ?))`,
			containing(domain.EmailKey(f.Customer)), containing(f.Customer))
	}
	const notLapsed = " AND (t.lapses_at IS NULL OR t.lapses_at > ?)"
	switch f.Status {
	case domain.GrantPending:
		l.where("t.status = 'Pending'"+notLapsed, now)
	case domain.GrantDelivered:
		l.where("t.status = 'Delivered'"+notLapsed, now)
	case domain.GrantFailed:
		l.where("t.status = 'Failed'"+notLapsed, now)
	case domain.GrantRevoked:
		l.where("t.status = 'Revoked' OR t.lapses_at <= ?", now)
	}
	return l
}

// ListGrants lists grants as stored. Apply [domain.Grant.At] before showing one.
func (q *Queries) ListGrants(ctx context.Context, businessID string, f GrantFilter, now time.Time, page Page) ([]domain.Grant, error) {
	return listPage[domain.Grant](ctx, q, f.query(businessID, now), page)
}

// CountGrants counts the grants that match, whatever the filter's status.
func (q *Queries) CountGrants(ctx context.Context, businessID string, f GrantFilter, now time.Time) (domain.GrantTotals, error) {
	f.Status = ""
	l := f.query(businessID, now)
	status := "CASE WHEN t.lapses_at <= " + l.bind(now) + " THEN 'Revoked' ELSE t.status END"
	rows, err := q.db.Query(ctx, l.sql(status+", count(*)")+" GROUP BY 1", l.args...)
	if err != nil {
		return nil, err
	}
	totals := domain.GrantTotals{}
	var name domain.GrantStatus
	var count int64
	_, err = pgx.ForEachRow(rows, []any{&name, &count}, func() error {
		totals[name] = count
		return nil
	})
	return totals, err
}
