package lifecycle

import (
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

type renewableKey = store.ListRenewableKeysRow

// carryKeys puts a customer's eldest keys of a product on the order that lasts
// longest, in exchange for that order's own. So a repeat order prolongs the key
// that is in use, and its refund hands the key back. The transaction must hold the customer.
func (r *recorder) carryKeys(ctx context.Context, ledger domain.Ledger) error {
	var productIDs []string
	for _, grant := range ledger.Grants {
		if grant.KeyID != "" && !slices.Contains(productIDs, grant.ProductID) {
			productIDs = append(productIDs, grant.ProductID)
		}
	}
	if len(productIDs) == 0 {
		return nil
	}
	keys, err := r.tx.ListRenewableKeys(ctx, r.business.ID, ledger.Purchase.CustomerID, productIDs, r.event.Provider)
	if err != nil {
		return fmt.Errorf("list the keys of the customer’s orders: %w", err)
	}
	alike := map[[2]string][]renewableKey{}
	for _, key := range keys {
		kind := [2]string{key.ProductID, key.EntitlementID}
		alike[kind] = append(alike[kind], key)
	}
	opened := map[string]*change{}
	for _, keys := range alike {
		for _, pair := range keysToSwap(keys) {
			if err := r.swapKeys(ctx, opened, pair); err != nil {
				return err
			}
		}
	}
	return nil
}

// keysToSwap pairs each of the eldest keys that the longest order lacks with a
// younger one of its own. A key from a pool or the merchant stays where it is,
// since it may be what was sold.
func keysToSwap(eldestFirst []renewableKey) (pairs [][2]renewableKey) {
	var longest renewableKey
	lasts := func(k renewableKey) bool { return k.Status == domain.GrantDelivered && k.LapsesAt != nil }
	for _, key := range eldestFirst {
		if lasts(key) && (longest.LapsesAt == nil || key.LapsesAt.After(*longest.LapsesAt)) {
			longest = key
		}
	}
	onLongest := func(k renewableKey) bool { return lasts(k) && k.PurchaseID == longest.PurchaseID }
	for elder, younger := 0, len(eldestFirst)-1; elder < younger; {
		switch {
		case onLongest(eldestFirst[elder]):
			elder++
		case !onLongest(eldestFirst[younger]) || eldestFirst[younger].Origin != domain.KeyGenerated:
			younger--
		default:
			pairs = append(pairs, [2]renewableKey{eldestFirst[elder], eldestFirst[younger]})
			elder, younger = elder+1, younger-1
		}
	}
	return pairs
}

// swapKeys exchanges the keys of two grants. opened holds the purchases locked so far.
func (r *recorder) swapKeys(ctx context.Context, opened map[string]*change, pair [2]renewableKey) error {
	for _, key := range pair {
		if opened[key.PurchaseID] == nil {
			purchase, err := r.tx.LockPurchase(ctx, r.business.ID, key.PurchaseID)
			if err == nil {
				opened[key.PurchaseID], err = r.open(ctx, purchase)
			}
			if err != nil {
				return fmt.Errorf("open the purchase: %w", err)
			}
		}
		c := opened[key.PurchaseID]
		if len(c.ledger.FindGrant(key.GrantID).Blocks) > 0 {
			return store.ErrLostRace
		}
		if err := c.record(ctx, domain.History{Step: domain.StepKeySwapped, GrantID: key.GrantID}); err != nil {
			return err
		}
	}
	if err := r.tx.SwapKeys(ctx, r.Now(), r.business.ID, []string{pair[0].KeyID, pair[1].KeyID}); err != nil {
		return fmt.Errorf("exchange the keys: %w", err)
	}
	return nil
}
