package store

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
)

// AuditFilter narrows the audit log. Zero fields match all.
type AuditFilter struct {
	ActorKind domain.ActorKind
	// Text matches any part of the actor, the action or the subjects.
	Text string
}

// ListAuditEntries lists the entries of a live business and its twin.
func (q *Queries) ListAuditEntries(
	ctx context.Context, liveID string, f AuditFilter, page Page,
) ([]domain.AuditEntry, error) {
	l := listFrom("audit_entries t", liveID)
	whereSet(l, "t.actor_kind = ?", f.ActorKind)
	const searched = "concat_ws(' ', t.actor_name, t.actor_id, t.action, array_to_string(t.subjects, ' '))"
	whereSet(l, searched+" ILIKE ?", containing(f.Text))
	return listPage[domain.AuditEntry](ctx, q, l, page)
}
