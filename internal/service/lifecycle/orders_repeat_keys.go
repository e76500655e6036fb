package lifecycle

import (
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

type renewableKey = store.ListRenewableKeysRow

// moveKeysToLongestOrder swaps a customer's oldest keys of a product with those of the
// order that lasts longest. So a repeat order extends the key that is already in use, and
// refunding that order moves the key back. The transaction must hold the customer's lock.
func (r *recorder) moveKeysToLongestOrder(ctx context.Context, ledger domain.Ledger) error {
	var productIDs []string
	for _, grant := range ledger.Grants {
		if grant.KeyID != "" && !slices.Contains(productIDs, grant.ProductID) {
			productIDs = append(productIDs, grant.ProductID)
		}
	}
	if len(productIDs) == 0 {
		return nil
	}
	customerID := ledger.Purchase.CustomerID
	keys, err := r.tx.ListRenewableKeys(ctx, r.business.ID, customerID, productIDs, r.event.Provider)
	if err != nil {
		return fmt.Errorf("list the keys of the customer’s orders: %w", err)
	}
	groups := map[[2]string][]renewableKey{}
	for _, key := range keys {
		kind := [2]string{key.ProductID, key.EntitlementID}
		groups[kind] = append(groups[kind], key)
	}
	changes := map[string]*change{}
	for _, keys := range groups {
		for _, pair := range keysToSwap(keys) {
			if err := r.swapKeys(ctx, changes, pair); err != nil {
				return err
			}
		}
	}
	return nil
}

// keysToSwap pairs each of the oldest keys that is not on the longest order with a newer
// key that is. A newer key from a pool or from the merchant is never swapped away, because
// that key may itself be what was sold.
func keysToSwap(oldestFirst []renewableKey) (pairs [][2]renewableKey) {
	var longest renewableKey
	isTimed := func(k renewableKey) bool { return k.Status == domain.GrantDelivered && k.LapsesAt != nil }
	for _, key := range oldestFirst {
		if isTimed(key) && (longest.LapsesAt == nil || key.LapsesAt.After(*longest.LapsesAt)) {
			longest = key
		}
	}
	onLongest := func(k renewableKey) bool { return isTimed(k) && k.PurchaseID == longest.PurchaseID }
	for older, newer := 0, len(oldestFirst)-1; older < newer; {
		switch {
		case onLongest(oldestFirst[older]):
			older++
		case !onLongest(oldestFirst[newer]) || oldestFirst[newer].Origin != domain.KeyGenerated:
			newer--
		default:
			pairs = append(pairs, [2]renewableKey{oldestFirst[older], oldestFirst[newer]})
			older++
			newer--
		}
	}
	return pairs
}

// swapKeys exchanges the keys of two grants. changes holds the purchases locked so far, by id.
func (r *recorder) swapKeys(ctx context.Context, changes map[string]*change, pair [2]renewableKey) error {
	for _, key := range pair {
		if changes[key.PurchaseID] == nil {
			purchase, err := r.tx.LockPurchase(ctx, r.business.ID, key.PurchaseID)
			if err == nil {
				changes[key.PurchaseID], err = r.beginEventChange(ctx, purchase)
			}
			if err != nil {
				return fmt.Errorf("open the purchase: %w", err)
			}
		}
		c := changes[key.PurchaseID]
		if len(c.ledger.FindGrant(key.GrantID).Blocks) > 0 {
			return store.ErrLostRace
		}
		if err := c.appendHistory(ctx, domain.History{Step: domain.StepKeySwapped, GrantID: key.GrantID}); err != nil {
			return err
		}
	}
	if err := r.tx.SwapKeys(ctx, r.Now(), r.business.ID, []string{pair[0].KeyID, pair[1].KeyID}); err != nil {
		return fmt.Errorf("exchange the keys: %w", err)
	}
	return nil
}
