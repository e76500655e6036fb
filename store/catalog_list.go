package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
)

// EntitlementFilter narrows a list of entitlements. Zero fields match all.
type EntitlementFilter struct {
	Type domain.IntegrationType
	// Name matches any part of the name, in any letter case.
	Name string
}

// ListEntitlements lists entitlements that are not deleted.
func (q *Queries) ListEntitlements(ctx context.Context, businessID string, f EntitlementFilter, page Page) ([]domain.Entitlement, error) {
	l := listFrom("entitlements t", businessID).where("t.deleted_at IS NULL")
	whereSet(l, "t.type = ?", f.Type)
	whereSet(l, "t.name ILIKE ?", containing(f.Name))
	return listPage[domain.Entitlement](ctx, q, l, page)
}

// ProductFilter narrows a list of products.
type ProductFilter struct {
	// Archived lists the archived products in place of the others.
	Archived bool
	Name     string
	// Recurring goes by the type of the price.
	Recurring *bool
}

// ListProducts lists products.
func (q *Queries) ListProducts(ctx context.Context, businessID string, f ProductFilter, page Page) ([]domain.Product, error) {
	l := listFrom("products t", businessID).where("(t.archived_at IS NOT NULL) = ?", f.Archived)
	whereSet(l, "t.name ILIKE ?", containing(f.Name))
	whereSet(l, "(coalesce(t.price->>'type', 'one_time_price') <> 'one_time_price') = ?", f.Recurring)
	return listPage[domain.Product](ctx, q, l, page)
}

// FilesByEntitlement returns the files of each of the entitlements, in their order.
func (q *Queries) FilesByEntitlement(ctx context.Context, businessID string, entitlementIDs []string) (map[string][]domain.File, error) {
	files := map[string][]domain.File{}
	if len(entitlementIDs) == 0 {
		return files, nil
	}
	rows, err := q.ListAttachedFiles(ctx, businessID, entitlementIDs)
	for _, row := range rows {
		files[row.EntitlementID] = append(files[row.EntitlementID], row.File)
	}
	return files, err
}

// ProductsWithBundled reads products and all that they bundle, one query a level.
func (q *Queries) ProductsWithBundled(ctx context.Context, businessID string, ids []string) (map[string]domain.Product, error) {
	products := map[string]domain.Product{}
	for len(ids) > 0 {
		level, err := q.GetProducts(ctx, businessID, ids)
		if err != nil {
			return nil, fmt.Errorf("load products: %w", err)
		}
		ids = nil
		for _, product := range level {
			products[product.ID] = product
			ids = append(ids, product.BundledProductIDs...)
		}
		ids = slices.DeleteFunc(ids, func(id string) bool { return products[id].ID != "" })
	}
	return products, nil
}
