package lifecycle

import (
	"context"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// ApplyOutcome records, in the caller's transaction, how far a platform got with
// a grant. It locks the grant's purchase, so a caller with several grants passes
// them in the order of their purchase ids. If sendEmail is set and the grant
// changes, the customer is e-mailed about it.
//
// The caller queues the next step of the delivery. See [change.needsPlacing] for
// the changes that queue [queue.PlaceGrants] by themselves.
func (s *Service) ApplyOutcome(
	ctx context.Context, tx *store.Tx, caller domain.Caller,
	grant domain.Grant, outcome domain.PlatformOutcome, sendEmail bool,
) error {
	business, err := tx.GetBusiness(ctx, caller.BusinessID)
	if err != nil {
		return store.OrNotFound(err, "business")
	}
	purchase, err := tx.LockPurchase(ctx, caller.BusinessID, grant.PurchaseID)
	if err != nil {
		return store.OrNotFound(err, "purchase")
	}
	c, err := s.beginChange(ctx, tx, business, purchase, caller.Actor)
	if err != nil {
		return err
	}
	return c.applyOutcome(ctx, grant.ID, outcome, sendEmail)
}

// RecordOutcome is [Service.ApplyOutcome] in a transaction of its own, for a
// caller that queues nothing itself. If the grant now waits for the platform, it
// queues [queue.PlaceGrants] to start the delivery again.
func (s *Service) RecordOutcome(
	ctx context.Context, caller domain.Caller, grantID string, outcome domain.PlatformOutcome, sendEmail bool,
) error {
	return s.withGrant(ctx, caller, grantID, func(c *change) error {
		old := *c.ledger.FindGrant(grantID)
		if err := c.applyOutcome(ctx, grantID, outcome, sendEmail); err != nil {
			return err
		}
		grant := *c.ledger.FindGrant(grantID)
		alreadyQueued := c.needsPlacing(old, grant)
		if startsWaitingForPlatform(old, grant) && !alreadyQueued {
			c.queuePlaceGrants(grant)
		}
		return nil
	})
}

func (c *change) applyOutcome(
	ctx context.Context, grantID string, outcome domain.PlatformOutcome, sendEmail bool,
) error {
	changed, err := c.apply(ctx, edit{change: func(l *domain.Ledger) error {
		l.FindGrant(grantID).ApplyOutcome(outcome, c.now)
		return nil
	}})
	if err != nil {
		return err
	}
	if !changed || !sendEmail {
		return nil
	}
	suppressed, err := c.skipsEmail(ctx, grantID)
	if err != nil {
		return err
	}
	if suppressed {
		return nil
	}
	return c.queueDeliveryEmail(ctx, []string{grantID})
}

// RecordDrift revokes a Delivered grant whose access is gone from the
// platform, until the merchant restores it.
func (s *Service) RecordDrift(ctx context.Context, caller domain.Caller, grantID string) error {
	return s.withGrant(ctx, caller, grantID, func(c *change) error {
		return c.editGrant(ctx, grantID, func(g *domain.Grant) error {
			if g.Status == domain.GrantDelivered {
				g.Block(domain.ReasonPlatformExternal)
			}
			return nil
		})
	})
}

// queuePlatformWork queues one [queue.PlaceGrants] for each type of grant that needs it.
func (c *change) queuePlatformWork(before domain.Ledger) {
	queued := map[domain.IntegrationType]bool{}
	for i, grant := range c.ledger.Grants {
		var old domain.Grant
		if i < len(before.Grants) {
			old = before.Grants[i]
		}
		if !queued[grant.Type] && c.needsPlacing(old, grant) {
			queued[grant.Type] = true
			c.queuePlaceGrants(grant)
		}
	}
}

// needsPlacing reports whether a grant has just been issued, revoked, restored
// or retried. old is the zero Grant for a new one. The progress that a platform
// job reports is none of these, so those jobs never queue each other in a circle.
func (c *change) needsPlacing(old, grant domain.Grant) bool {
	if grant.Status == domain.GrantRevoked {
		return old.Status != domain.GrantRevoked
	}
	if !startsWaitingForPlatform(old, grant) {
		return false
	}
	isRetry := old.Status == domain.GrantFailed && c.actor.Kind != domain.ActorPlatform
	return old.ID == "" || old.Status == domain.GrantRevoked || isRetry
}

func startsWaitingForPlatform(old, grant domain.Grant) bool {
	changed := old.Status != grant.Status || old.Awaiting != grant.Awaiting
	return changed && grant.Awaiting == domain.PartyPlatform
}

// queuePlaceGrants does nothing for a type of grant that has no platform.
func (c *change) queuePlaceGrants(grant domain.Grant) {
	if _, ok := integration.As[integration.Platform](c.Integrations, grant.Type); ok {
		c.tx.Enqueue(queue.PlaceGrants{BusinessID: grant.BusinessID, CustomerID: grant.CustomerID, Type: grant.Type})
	}
}
