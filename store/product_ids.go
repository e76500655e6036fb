package store

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
)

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
