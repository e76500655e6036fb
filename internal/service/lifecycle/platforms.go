package lifecycle

import (
	"context"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
)

// RecordOutcome writes down how far a platform got with a grant. If tell is
// set and that changes the grant, the customer is e-mailed about it.
func (s *Service) RecordOutcome(ctx context.Context, caller domain.Caller, grantID string, outcome domain.PlatformOutcome, tell bool) error {
	return s.onGrant(ctx, caller, grantID, func(c *change) error {
		changed, err := c.apply(ctx, edit{change: func(l *domain.Ledger) error {
			l.FindGrant(grantID).ApplyOutcome(outcome, c.now)
			return nil
		}})
		if err != nil || !changed || !tell {
			return err
		}
		if quiet, err := c.keepsQuiet(ctx, grantID); err != nil || quiet {
			return err
		}
		c.announce(ctx, []string{grantID})
		return nil
	})
}

// RecordDrift revokes a Delivered grant whose access is gone from the
// platform, until the merchant restores it.
func (s *Service) RecordDrift(ctx context.Context, caller domain.Caller, grantID string) error {
	return s.onGrant(ctx, caller, grantID, func(c *change) error {
		return c.editGrant(ctx, grantID, func(g *domain.Grant) error {
			if g.Status == domain.GrantDelivered {
				g.Block(domain.ReasonPlatformExternal)
			}
			return nil
		})
	})
}

// queuePlatformWork has the platforms follow the grants that have just been
// revoked, or have just become the platform's move.
func (c *change) queuePlatformWork(before domain.Ledger) {
	queued := map[domain.IntegrationType]bool{}
	for i, grant := range c.ledger.Grants {
		var old domain.Grant
		if i < len(before.Grants) {
			old = before.Grants[i]
		}
		moved := old.Status != grant.Status || old.Awaiting != grant.Awaiting
		if !moved || queued[grant.Type] || (grant.Status != domain.GrantRevoked && grant.Awaiting != domain.PartyPlatform) {
			continue
		}
		if _, ok := integration.As[integration.Platform](c.Integrations, grant.Type); ok {
			queued[grant.Type] = true
			c.tx.Enqueue(queue.PlaceGrants{BusinessID: grant.BusinessID, CustomerID: grant.CustomerID, Type: grant.Type})
		}
	}
}
