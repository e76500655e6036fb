package lifecycle

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// poolBatch is how many purchases one job serves before it queues the next.
const poolBatch = 200

// ServePool delivers the grants that wait for a pool's keys, oldest first, until the pool is empty.
func (s *Service) ServePool(ctx context.Context, businessID, entitlementID string) error {
	caller := domain.Caller{
		BusinessID: businessID,
		Actor:      domain.Actor{Kind: domain.ActorPlatform, Name: "the key pool"},
	}
	for served := 1; served <= poolBatch; served++ {
		grant, err := s.DB.GetFirstGrantAwaitingKey(ctx, businessID, entitlementID, "")
		if store.IsMissing(err) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("find a grant that waits for a key: %w", err)
		}
		var stillWaits bool
		err = s.withPurchase(ctx, caller, grant.PurchaseID, func(c *change) error {
			skipEmail, err := c.skipsEmail(ctx, grant.ID)
			if err == nil {
				_, err = c.apply(ctx, edit{skipEmail: skipEmail})
			}
			stillWaits = c.ledger.FindGrant(grant.ID).AwaitsKey()
			if served == poolBatch && !stillWaits {
				c.tx.Enqueue(queue.ServePool{BusinessID: businessID, EntitlementID: entitlementID})
			}
			return err
		})
		if err != nil {
			return err
		}
		if stillWaits {
			return nil
		}
	}
	return nil
}

// assignPoolKeys takes keys from pools for the planned grants that wait for one, and plans
// again. before is the ledger as it is stored.
func (c *change) assignPoolKeys(ctx context.Context, before domain.Ledger, terms domain.Terms) error {
	waiting := map[string][]*domain.Grant{}
	startsWaiting := map[*domain.Grant]bool{}
	for i := range c.ledger.Grants {
		g := &c.ledger.Grants[i]
		if g.AwaitsKey() && licensekey.ConfigOf(c.entitlements[g.EntitlementID]).Fulfilment == licensekey.Pool {
			waiting[g.EntitlementID] = append(waiting[g.EntitlementID], g)
			startsWaiting[g] = i >= len(before.Grants) || !before.Grants[i].AwaitsKey()
		}
	}
	if len(waiting) == 0 {
		return nil
	}
	c.poolKeys = map[string]string{}
	// Pools are locked in a fixed order, so two sales from the same two pools cannot deadlock.
	for _, entitlementID := range slices.Sorted(maps.Keys(waiting)) {
		grants := waiting[entitlementID]
		texts, err := c.takeInTurn(ctx, entitlementID, grants[0].ID, len(grants))
		if err != nil {
			return err
		}
		for i, text := range texts {
			grants[i].KeyID = domain.NewID(domain.PrefixLicenseKey)
			c.poolKeys[grants[i].ID] = text
		}
		// A refill that commits before this transaction cannot see a grant that starts
		// waiting in it, so a job checks the pool again.
		if slices.ContainsFunc(grants[len(texts):], func(g *domain.Grant) bool { return startsWaiting[g] }) {
			c.tx.Enqueue(queue.ServePool{BusinessID: c.business.ID, EntitlementID: entitlementID})
		}
	}
	return domain.PlanInPlace(&c.ledger, terms)
}

// takeInTurn takes up to wanted keys from a pool, or none if an older grant is waiting for one.
func (c *change) takeInTurn(ctx context.Context, entitlementID, grantID string, wanted int) ([]string, error) {
	first, err := c.tx.GetFirstGrantAwaitingKey(ctx, c.business.ID, entitlementID, c.ledger.Purchase.ID)
	if store.IsMissing(err) || (err == nil && first.ID > grantID) {
		return c.takeFromPool(ctx, entitlementID, wanted)
	}
	return nil, err
}

func (c *change) takeFromPool(ctx context.Context, entitlementID string, wanted int) ([]string, error) {
	rows, err := c.tx.TakePoolKeys(ctx, c.business.ID, entitlementID, int32(wanted), c.now)
	if err != nil {
		return nil, fmt.Errorf("take keys from the pool: %w", err)
	}
	texts := make([]string, len(rows))
	for i, row := range rows {
		texts[i], err = c.Keyring.Open(row.ID, row.Sealed)
		if err != nil {
			return nil, err
		}
	}
	return texts, nil
}
