package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
)

// ProductsWithBundled reads products and all that they bundle, with one query for each
// level of nesting.
func (q *Queries) ProductsWithBundled(
	ctx context.Context, businessID string, ids []string,
) (map[string]domain.Product, error) {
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

// SaveProductIDKinds records which of a provider's ids name variants and which
// name products. It keeps only Shopify's, since only /v1's Shopify fields read them.
func (q *Queries) SaveProductIDKinds(
	ctx context.Context, businessID string, provider domain.Provider, ids ...domain.ExternalProductID,
) error {
	var variants, products []string
	for _, id := range ids {
		switch {
		case id.IsVariant:
			variants = append(variants, id.ID)
		case id.IsProduct:
			products = append(products, id.ID)
		}
	}
	if provider != domain.ProviderShopify || len(variants)+len(products) == 0 {
		return nil
	}
	return q.SaveShopifyIDs(ctx, businessID, variants, products)
}
