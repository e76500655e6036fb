package store

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
)

// EntitlementFilter narrows a list of entitlements. Zero fields match all.
type EntitlementFilter struct {
	Type domain.IntegrationType
	// Name matches any part of the name, in any letter case.
	Name string
}

// ListEntitlements lists entitlements that are not deleted.
func (q *Queries) ListEntitlements(
	ctx context.Context, businessID string, f EntitlementFilter, page Page,
) ([]domain.Entitlement, error) {
	l := listFrom("entitlements t", businessID).where("t.deleted_at IS NULL")
	whereSet(l, "t.type = ?", f.Type)
	whereSet(l, "t.name ILIKE ?", containing(f.Name))
	return listPage[domain.Entitlement](ctx, q, l, page)
}
