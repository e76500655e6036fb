package store

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
)

// ProductFilter narrows a list of products.
type ProductFilter struct {
	// Archived lists the archived products in place of the others.
	Archived bool
	Name     string
	// Recurring filters by the type of the price.
	Recurring *bool
}

// ListProducts lists products.
func (q *Queries) ListProducts(
	ctx context.Context, businessID string, f ProductFilter, page Page,
) ([]domain.Product, error) {
	l := listFrom("products t", businessID).where("(t.archived_at IS NOT NULL) = ?", f.Archived)
	whereSet(l, "t.name ILIKE ?", containing(f.Name))
	whereSet(l, "(coalesce(t.price->>'type', 'one_time_price') <> 'one_time_price') = ?", f.Recurring)
	return listPage[domain.Product](ctx, q, l, page)
}
