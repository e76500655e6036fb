package lifecycle

import (
	"context"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// withDeprecatedFields copies the deprecated fields into those that replaced them.
func (i Issue) withDeprecatedFields() Issue {
	if i.ShopifyCustomerID != "" {
		i.ExternalCustomer = ExternalCustomer{Provider: domain.ProviderShopify, ID: i.ShopifyCustomerID}
	}
	return i
}

// Settle is the former name of ApplyDeadlines.
//
// Deprecated: Use [Service.ApplyDeadlines].
func (s *Service) Settle(ctx context.Context, businessID, purchaseID string) (*time.Time, error) {
	return s.ApplyDeadlines(ctx, businessID, purchaseID)
}

// JudgeRows is the former name of CheckImportRows.
//
// Deprecated: Use [Service.CheckImportRows].
func (s *Service) JudgeRows(
	ctx context.Context, q *store.Queries, business domain.Business, since time.Time, rows []domain.ImportRow,
) (map[string]string, error) {
	return s.CheckImportRows(ctx, q, business, since, rows)
}
