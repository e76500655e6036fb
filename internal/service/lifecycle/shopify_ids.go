package lifecycle

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
)

// noteShopifyIDs learns from an order's lines which ids are of variants and
// which of products, which the access API tells apart.
func (r *recorder) noteShopifyIDs(ctx context.Context, items []domain.Item) error {
	var variants, products []string
	for _, item := range items {
		if r.event.Provider == domain.ProviderShopify && len(item.Refs) == 2 {
			variants, products = append(variants, item.Refs[0]), append(products, item.Refs[1])
		}
	}
	if len(variants) == 0 {
		return nil
	}
	if err := r.tx.NoteShopifyIDs(ctx, r.business.ID, variants, products); err != nil {
		return fmt.Errorf("note the kinds of id: %w", err)
	}
	return nil
}
