package platformaccess

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// Vet is the former name of ValidateTarget.
//
// Deprecated: Use [Service.ValidateTarget].
func (s *Service) Vet(ctx context.Context, tx *store.Tx, e domain.Entitlement) error {
	return s.ValidateTarget(ctx, tx, e)
}

// Place is the former name of PlaceGrants.
//
// Deprecated: Use [Service.PlaceGrants].
func (s *Service) Place(ctx context.Context, businessID, customerID string, kind domain.IntegrationType) error {
	return s.PlaceGrants(ctx, businessID, customerID, kind)
}
