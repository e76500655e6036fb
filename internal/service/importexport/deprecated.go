package importexport

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
)

// Forget is the former name of EraseCustomerData.
//
// Deprecated: Use [Service.EraseCustomerData].
func (s *Service) Forget(ctx context.Context, identifiers domain.ErasedIdentifiers) error {
	return s.EraseCustomerData(ctx, identifiers)
}
