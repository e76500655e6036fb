package lifecycle

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// RevokeGrant revokes a grant until the merchant restores it. No provider event restores
// it. Repeating the call changes nothing.
func (s *Service) RevokeGrant(ctx context.Context, caller domain.Caller, grantID string) error {
	return s.withGrant(ctx, caller, grantID, func(c *change) error {
		return c.editGrant(ctx, grantID, func(g *domain.Grant) error {
			g.Block(domain.ReasonManual)
			return nil
		})
	})
}

// RestoreGrant removes every block from a grant. It returns a conflict if the grant has no
// block and its purchase no longer pays for it. A live grant is not changed.
func (s *Service) RestoreGrant(ctx context.Context, caller domain.Caller, grantID string) error {
	return s.withGrant(ctx, caller, grantID, func(c *change) error {
		return c.editGrant(ctx, grantID, func(g *domain.Grant) error {
			if g.Status == domain.GrantRevoked && len(g.Blocks) == 0 {
				return domain.Refuse(domain.KindConflict,
					"This grant was revoked by its purchase (%s), so it cannot be restored. Issue a new one instead.",
					g.Reason)
			}
			g.Blocks = nil
			return nil
		})
	})
}

// RetryGrant tries again to deliver a Failed grant.
func (s *Service) RetryGrant(ctx context.Context, caller domain.Caller, grantID string) error {
	return s.withGrant(ctx, caller, grantID, func(c *change) error {
		return c.editGrant(ctx, grantID, (*domain.Grant).Retry)
	})
}

// withGrant runs fn under the lock of the grant's purchase.
func (s *Service) withGrant(ctx context.Context, caller domain.Caller, grantID string, fn func(*change) error) error {
	grant, err := s.DB.GetGrant(ctx, caller.BusinessID, grantID)
	if err != nil {
		return store.OrNotFound(err, "grant")
	}
	return s.withPurchase(ctx, caller, grant.PurchaseID, fn)
}

func (c *change) editGrant(ctx context.Context, grantID string, command func(*domain.Grant) error) error {
	_, err := c.apply(ctx, edit{change: func(l *domain.Ledger) error { return command(l.FindGrant(grantID)) }})
	return err
}
