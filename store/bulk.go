package store

import (
	"context"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// ListBulkActions lists the confirmed actions of the given kinds.
func (q *Queries) ListBulkActions(
	ctx context.Context, businessID string, kinds []domain.BulkKind, page Page,
) ([]domain.BulkAction, error) {
	l := listFrom("bulk_actions t", businessID).where("t.started_by <> ''").where("t.kind = ANY(?::text[])", kinds)
	return listPage[domain.BulkAction](ctx, q, l, page)
}

// GrantSelection is the grants that a filter matches, or just some of them.
type GrantSelection struct {
	GrantFilter
	// IDs is nil for all that match.
	IDs []string
}

// SelectBulkGrants adds to an action the selected grants that it can change, and counts them.
func (q *Queries) SelectBulkGrants(
	ctx context.Context, action domain.BulkAction, selection GrantSelection, now time.Time,
) (int64, error) {
	l := selection.query(action.BusinessID, now)
	l.where("t.status <> 'Revoked' AND (t.lapses_at IS NULL OR t.lapses_at > ?)", now)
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
