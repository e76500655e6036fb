package lifecycle

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
)

// saveProductIDKinds records which ids of an order's lines name variants and
// which name products. The access API tells the two apart.
func (r *recorder) saveProductIDKinds(ctx context.Context, items []domain.Item) error {
	var ids []domain.ExternalProductID
	for _, item := range items {
		if item.VariantID != "" {
			ids = append(ids,
				domain.ExternalProductID{ID: item.VariantID, IsVariant: true},
				domain.ExternalProductID{ID: item.ProductID, IsProduct: true})
		}
	}
	if err := r.tx.SaveProductIDKinds(ctx, r.business.ID, r.event.Provider, ids...); err != nil {
		return fmt.Errorf("save the kinds of id: %w", err)
	}
	return nil
}
