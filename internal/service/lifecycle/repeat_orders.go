package lifecycle

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// extendAccess lays the terms of a customer's orders of a product end to end:
// each order is carried on by the time that the earlier ones still had to run.
// The whole row is worked out again, so orders may arrive in any order, and
// refunding one takes its days back from the later ones.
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
	// Two orders at once must see each other.
	if _, err := r.tx.LockCustomer(ctx, r.business.ID, ledger.Purchase.CustomerID); err != nil {
		return fmt.Errorf("lock the customer: %w", err)
	}
	terms, err := r.tx.ListTimedAccess(ctx, r.business.ID, ledger.Purchase.CustomerID, productIDs, r.event.Provider)
	if err != nil {
		return fmt.Errorf("list the customer’s earlier orders: %w", err)
	}
	terms = slices.DeleteFunc(terms, func(term store.ListTimedAccessRow) bool { return term.Facts.TakenBack(term.Line) })

	var earlierEnd, end time.Time
	for i, term := range terms {
		switch {
		case i == 0 || term.ProductID != terms[i-1].ProductID:
			earlierEnd, end = time.Time{}, time.Time{}
		case term.PurchaseID != terms[i-1].PurchaseID:
			earlierEnd = end
		}
		carried := max(earlierEnd.Unix()-term.GrantedAt.Unix(), 0)
		expiry := time.Unix(term.ExpiresAt.Unix()+carried-term.CarriedSeconds, int64(term.ExpiresAt.Nanosecond())).UTC()
		if carried != term.CarriedSeconds && expiry.Year() <= 9999 {
			if err := r.carry(ctx, term, carried, expiry); err != nil {
				return err
			}
		}
		if expiry.After(end) {
			end = expiry
		}
	}
	return r.carryKeys(ctx, ledger)
}

func (r *recorder) carry(ctx context.Context, term store.ListTimedAccessRow, seconds int64, expiry time.Time) error {
	purchase, err := r.tx.LockPurchase(ctx, r.business.ID, term.PurchaseID)
	if err != nil {
		return fmt.Errorf("lock the purchase: %w", err)
	}
	c, err := r.open(ctx, purchase)
	if err != nil {
		return err
	}
	_, err = c.editAccess(ctx, term.ID, func(a *domain.Access, now time.Time) error {
		if a.ExpiresAt == nil || !a.ExpiresAt.Equal(term.ExpiresAt) {
			return store.ErrLostRace
		}
		// An access that ran out of uses is expired again by the plan.
		a.ExpiresAt, a.RanOut = &expiry, a.RanOut && !expiry.After(now)
		return nil
	})
	if err != nil {
		return err
	}
	return r.tx.SaveCarriedTime(ctx, r.business.ID, term.ID, seconds)
}
