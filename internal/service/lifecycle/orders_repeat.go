package lifecycle

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// extendAccess makes a customer's time-limited orders of a product run one after another.
// Each order is extended by the time that the earlier ones still had left when it was
// placed, which is stored as its carried time. All orders are recalculated every time, so
// they may arrive in any order, and refunding one takes its days back from the later ones.
func (r *recorder) extendAccess(ctx context.Context, ledger domain.Ledger) error {
	var productIDs []string
	for _, access := range ledger.Access {
		if access.ExpiresAt != nil {
			productIDs = append(productIDs, access.ProductID)
		}
	}
	if len(productIDs) == 0 {
		return nil
	}
	// The lock makes two simultaneous orders see each other.
	if _, err := r.tx.LockCustomer(ctx, r.business.ID, ledger.Purchase.CustomerID); err != nil {
		return fmt.Errorf("lock the customer: %w", err)
	}
	orders, err := r.tx.ListTimedAccess(ctx, r.business.ID, ledger.Purchase.CustomerID, productIDs, r.event.Provider)
	if err != nil {
		return fmt.Errorf("list the customer’s earlier orders: %w", err)
	}
	orders = slices.DeleteFunc(orders, func(order store.ListTimedAccessRow) bool {
		return order.Facts.TakenBack(order.Line)
	})

	var earlierEnd, end time.Time
	for i, order := range orders {
		switch {
		case i == 0 || order.ProductID != orders[i-1].ProductID:
			earlierEnd, end = time.Time{}, time.Time{}
		case order.PurchaseID != orders[i-1].PurchaseID:
			earlierEnd = end
		}
		carried := max(earlierEnd.Unix()-order.GrantedAt.Unix(), 0)
		seconds := order.ExpiresAt.Unix() + carried - order.CarriedSeconds
		expiry := time.Unix(seconds, int64(order.ExpiresAt.Nanosecond())).UTC()
		if carried != order.CarriedSeconds && expiry.Year() <= 9999 {
			if err := r.setCarriedTime(ctx, order, carried, expiry); err != nil {
				return err
			}
		}
		if expiry.After(end) {
			end = expiry
		}
	}
	return r.moveKeysToLongestOrder(ctx, ledger)
}

// setCarriedTime saves the new expiry of an access, and how many of its seconds come from
// earlier orders. Its keys move with it.
func (r *recorder) setCarriedTime(
	ctx context.Context, order store.ListTimedAccessRow, seconds int64, expiry time.Time,
) error {
	purchase, err := r.tx.LockPurchase(ctx, r.business.ID, order.PurchaseID)
	if err != nil {
		return fmt.Errorf("lock the purchase: %w", err)
	}
	c, err := r.beginEventChange(ctx, purchase)
	if err != nil {
		return err
	}
	// This is saved first, because the edit reads it if it makes keys.
	if err := r.tx.SaveCarriedTime(ctx, r.business.ID, order.ID, seconds); err != nil {
		return fmt.Errorf("save the carried time: %w", err)
	}
	before := c.ledger
	_, err = c.applyCommand(ctx, order.ID, func(a *domain.Access, now time.Time) error {
		if a.ExpiresAt == nil || !a.ExpiresAt.Equal(order.ExpiresAt) {
			return store.ErrLostRace
		}
		// An access that ran out of uses is expired again by the plan.
		a.RanOut = a.RanOut && !expiry.After(now)
		a.ExpiresAt = &expiry
		return nil
	})
	if err != nil {
		return err
	}
	return c.moveKeyExpiries(ctx, before, order.ID, c.followCarry(order.CarriedSeconds, seconds))
}
