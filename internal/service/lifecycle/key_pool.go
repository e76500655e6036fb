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

// ServePool completes the sales that wait for a pool, oldest first, for as long
// as it has keys.
func (s *Service) ServePool(ctx context.Context, businessID, entitlementID string) error {
	caller := domain.Caller{BusinessID: businessID, Actor: domain.Actor{Kind: domain.ActorPlatform, Name: "the key pool"}}
	for served := 1; served <= poolBatch; served++ {
		grant, err := s.DB.GetFirstGrantAwaitingKey(ctx, businessID, entitlementID, "")
		if err != nil {
			return store.OrNotFound(err, "waiting grant")
		}
		var stillWaits bool
		err = s.onPurchase(ctx, caller, grant.PurchaseID, func(c *change) error {
			quiet, err := c.keepsQuiet(ctx, grant.ID)
			if err == nil {
				_, err = c.apply(ctx, edit{quiet: quiet})
			}
			if stillWaits = c.ledger.FindGrant(grant.ID).AwaitsKey(); served == poolBatch && !stillWaits {
				c.tx.Enqueue(queue.ServePool{BusinessID: businessID, EntitlementID: entitlementID})
			}
			return err
		})
		if err != nil || stillWaits {
			return err
		}
	}
	return nil
}

// drawKeys gives a planned ledger's waiting grants keys from their pools, and
// plans again. before is the ledger as it is stored.
func (c *change) drawKeys(ctx context.Context, before domain.Ledger, terms domain.Terms) error {
	waiting := map[string][]*domain.Grant{}
	for i := range c.ledger.Grants {
		if g := &c.ledger.Grants[i]; g.AwaitsKey() && licensekey.ConfigOf(c.entitlements[g.EntitlementID]).Fulfilment == licensekey.Pool {
			waiting[g.EntitlementID] = append(waiting[g.EntitlementID], g)
		}
	}
	if len(waiting) == 0 {
		return nil
	}
	c.drawn = map[string]string{}
	// In one order, so that two sales from the same two pools cannot deadlock.
	for _, entitlementID := range slices.Sorted(maps.Keys(waiting)) {
		grants := waiting[entitlementID]
		texts, err := c.takeInTurn(ctx, entitlementID, grants[0].ID, len(grants))
		if err != nil {
			return err
		}
		for i, text := range texts {
			grants[i].KeyID, c.drawn[grants[i].ID] = domain.NewID(domain.PrefixLicenseKey), text
		}
		// A refill that commits meanwhile cannot see a grant that has only now begun to wait.
		if slices.ContainsFunc(grants[len(texts):], func(g *domain.Grant) bool { old := before.FindGrant(g.ID); return old == nil || !old.AwaitsKey() }) {
			c.tx.Enqueue(queue.ServePool{BusinessID: c.business.ID, EntitlementID: entitlementID})
		}
	}
	c.ledger = domain.Plan(c.ledger, terms)
	return nil
}

// takeInTurn takes no key while an older grant waits for one.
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
		if texts[i], err = c.Keyring.Open(row.ID, row.Sealed); err != nil {
			return nil, err
		}
	}
	return texts, nil
}
