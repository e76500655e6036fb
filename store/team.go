package store

import (
	"context"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// The tables of teams and bulk actions. See models.go.
type (
	BulkAction = domain.BulkAction
	Invitation = domain.Invitation
)

// AuditFilter narrows the audit log. Zero fields match all.
type AuditFilter struct {
	ActorKind domain.ActorKind
	// Text matches any part of who acted, of the route, or of what it was about.
	Text string
}

// ListAuditEntries lists the entries of a live business and its twin.
func (q *Queries) ListAuditEntries(ctx context.Context, liveID string, f AuditFilter, page Page) ([]domain.AuditEntry, error) {
	l := listFrom("audit_entries t", liveID)
	whereSet(l, "t.actor_kind = ?", f.ActorKind)
	whereSet(l, "concat_ws(' ', t.actor_name, t.actor_id, t.action, array_to_string(t.subjects, ' ')) ILIKE ?", containing(f.Text))
	return listPage[domain.AuditEntry](ctx, q, l, page)
}

// ListBulkActions lists the actions of some kinds that were confirmed.
func (q *Queries) ListBulkActions(ctx context.Context, businessID string, kinds []domain.BulkKind, page Page) ([]domain.BulkAction, error) {
	l := listFrom("bulk_actions t", businessID).where("t.started_by <> ''").where("t.kind = ANY(?::text[])", kinds)
	return listPage[domain.BulkAction](ctx, q, l, page)
}

// GrantSelection is the grants that a filter matches, or just some of them.
type GrantSelection struct {
	GrantFilter
	// IDs is nil for all that match.
	IDs []string
}

// SelectBulkGrants gives an action the selected grants that it can act on, and counts them.
func (q *Queries) SelectBulkGrants(ctx context.Context, action domain.BulkAction, selection GrantSelection, now time.Time) (int64, error) {
	l := selection.query(action.BusinessID, now).where("t.status <> 'Revoked' AND (t.lapses_at IS NULL OR t.lapses_at > ?)", now)
	if selection.IDs != nil {
		l.where("t.id = ANY(?)", selection.IDs)
	}
	effect := "'{}', ARRAY[t.entitlement_id]"
	if action.Kind == domain.BulkRetry {
		l.where("t.status = 'Failed'")
		effect = "ARRAY[t.entitlement_id], '{}'"
	}
	sql := "INSERT INTO bulk_items (business_id, action_id, subject_id, purchase_id, customer_id, gains, losses) " +
		l.sql("t.business_id, "+l.bind(action.ID)+"::text, t.id, t.purchase_id, t.customer_id, "+effect)
	inserted, err := q.db.Exec(ctx, sql, l.args...)
	return inserted.RowsAffected(), err
}

// ListSubmittedPurchases lists the payments and subscriptions that came as our own events.
func (q *Queries) ListSubmittedPurchases(ctx context.Context, businessID string, page Page) ([]domain.Purchase, error) {
	l := listFrom("purchases t", businessID).where("t.provider = ? AND t.kind <> ? AND t.customer_id <> ''", domain.ProviderAPI, domain.KindDirect)
	return listPage[domain.Purchase](ctx, q, l, page)
}
