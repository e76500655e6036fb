package store

import (
	"context"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// GrantFilter narrows a list of grants. Zero fields match all.
type GrantFilter struct {
	EntitlementID string
	CustomerID    string
	// Customer matches the start of any word of the customer's address or name,
	// for the first [MaxMatches] such customers.
	Customer string
	Type     domain.IntegrationType
	Status   domain.GrantStatus
	// Awaiting keeps the grants that wait for this party.
	Awaiting domain.Party
	// PurchaseID narrows the grants of CustomerID to one purchase.
	PurchaseID string
	// SeatsBelow keeps that many seats of each entitlement of a purchase.
	SeatsBelow int32
}

// query compares the status at the time now, so a grant whose lapse is due counts as
// Revoked even before a job has saved that.
func (f GrantFilter) query(businessID string, now time.Time) *listQuery {
	l := listFrom("grants t", businessID)
	whereSet(l, "t.entitlement_id = ?", f.EntitlementID)
	l.whereCustomer(f.CustomerID)
	whereSet(l, "t.purchase_id = ?", f.PurchaseID)
	whereSet(l, "t.seat < ?", f.SeatsBelow)
	whereSet(l, "t.type = ?", f.Type)
	whereSet(l, "t.awaiting = ? AND t.status <> 'Delivered'", f.Awaiting)
	if f.Customer != "" {
		l.where("t.customer_id = " + l.matchingCustomers(f.Customer))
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
func (q *Queries) ListGrants(
	ctx context.Context, businessID string, f GrantFilter, now time.Time, page Page,
) ([]domain.Grant, error) {
	l := f.query(businessID, now)
	if f.Status == domain.GrantRevoked && page.Limit > 0 && f.CustomerID+f.Customer == "" {
		// No single index covers both the revoked and the lapsed grants, so each group is
		// read separately.
		f.Status = ""
		l = f.query(businessID, now)
		whereSet(l, "t.id < ?", page.Before)
		ids := l.sql("t.id")
		revoked := ids + " AND t.status = 'Revoked' ORDER BY t.id DESC LIMIT ?"
		lapsed := ids + " AND t.lapses_at <= ?"
		l.where("t.id = ANY(ARRAY(("+revoked+") UNION ALL ("+lapsed+")))", page.Offset+int64(page.Limit), now)
	}
	return listPage[domain.Grant](ctx, q, l, page)
}
