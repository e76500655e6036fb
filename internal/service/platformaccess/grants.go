package platformaccess

import (
	"context"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// Renew delivers a grant again, for a customer whose invitation expired, who
// left, or who has fixed what made it fail.
func (s *Service) Renew(ctx context.Context, grant domain.Grant) error {
	if grant.Status == domain.GrantFailed && grant.Awaiting == domain.PartyCustomer {
		return s.Lifecycle.RetryGrant(ctx, asCustomer(grant.BusinessID), grant.ID)
	}
	if grant.Status != domain.GrantDelivered {
		return domain.Refuse(domain.KindConflict, "This is %s, so there is nothing to renew.", grant.Status)
	}
	return s.requestRedelivery(ctx, grant.BusinessID, grant.ID)
}

func (s *Service) requestRedelivery(ctx context.Context, businessID string, grantIDs ...string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		placementIDs, err := tx.RequestRedelivery(ctx, businessID, grantIDs)
		queueConverge(tx, businessID, placementIDs...)
		return err
	})
}

// RetryRemoval tries now to remove what a grant has left on its platform.
func (s *Service) RetryRemoval(ctx context.Context, caller domain.Caller, grantID string) error {
	if _, err := s.DB.GetGrant(ctx, caller.BusinessID, grantID); err != nil {
		return store.OrNotFound(err, "grant")
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		rows, err := tx.ListGrantBindings(ctx, caller.BusinessID, []string{grantID})
		for _, row := range rows {
			queueConverge(tx, caller.BusinessID, row.Placement.ID)
		}
		return err
	})
}

// DismissRemoval gives up on a grant's stuck removals, for a target that no longer exists.
func (s *Service) DismissRemoval(ctx context.Context, caller domain.Caller, grantID string) error {
	if _, err := s.DB.GetGrant(ctx, caller.BusinessID, grantID); err != nil {
		return store.OrNotFound(err, "grant")
	}
	return s.DB.DeleteStuckBindings(ctx, caller.BusinessID, grantID)
}

// Destination returns the URL that a grant's own link redirects to now, or "" if there is none yet.
func (s *Service) Destination(grant domain.GrantDetails) string {
	if grant.Status != domain.GrantDelivered {
		return ""
	}
	linker, ok := integration.As[integration.Linker](s.Integrations, grant.Type)
	if ok && linker.Link(grant.Entitlement.Config) != "" {
		return linker.Link(grant.Entitlement.Config)
	}
	if upgrader, ok := integration.As[integration.URLUpgrader](s.Integrations, grant.Type); ok {
		return upgrader.UpgradeURL(grant.Platform.URL)
	}
	return grant.Platform.URL
}
