package lifecycle

import (
	"context"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// change is the work on one purchase, inside the transaction that holds its lock.
type change struct {
	*Service
	tx       *store.Tx
	business domain.Business
	now      time.Time
	actor    domain.Actor
	// eventID is the provider's event being applied, if any.
	eventID string
	// ledger is the purchase's rows as last written.
	ledger domain.Ledger
	// products holds products that the caller has already read, so the plan need not
	// read them again.
	products []domain.Product
	// entitlements holds the entitlements that were loaded for the last plan.
	entitlements map[string]domain.Entitlement
	// poolKeys holds the texts of the keys just taken from pools, by grant id.
	poolKeys map[string]string
}

// edit is one step of a use case.
type edit struct {
	// change alters the plan's inputs on a copy of the ledger. An error cancels the edit.
	change func(*domain.Ledger) error
	// note, if its Step is set, is added to history before the entries for the edit's effects.
	note domain.History
	// issueMissing sets [domain.Terms.IssueMissing].
	issueMissing bool
	// key is used in place of a generated one.
	key *suppliedKey
	// skipEmail sends no delivery e-mail.
	skipEmail bool
}

// beginChange loads the ledger of a locked purchase. If a deadline has passed, it first
// saves the effects of that. So commands see the true current status, and history names the
// clock as the cause.
func (s *Service) beginChange(
	ctx context.Context, tx *store.Tx, business domain.Business, purchase domain.Purchase, actor domain.Actor,
) (*change, error) {
	ledger, err := tx.LoadLedger(ctx, purchase)
	if err != nil {
		return nil, err
	}
	c := &change{Service: s, tx: tx, business: business, now: s.Now(), ledger: ledger}
	if due := purchase.DueAt; due != nil && !due.After(c.now) {
		c.actor = domain.Actor{Kind: domain.ActorClock}
		if _, err := c.apply(ctx, edit{}); err != nil {
			return nil, err
		}
	}
	c.actor = actor
	return c, nil
}

// apply makes an edit, plans, and writes the difference with its history and jobs. It
// reports whether anything changed.
func (c *change) apply(ctx context.Context, e edit) (changed bool, err error) {
	before := c.ledger
	if err := c.plan(ctx, e); err != nil {
		return false, err
	}

	var changedPurchase *domain.Purchase
	purchase := c.ledger.Purchase
	factsChanged, rescheduled := comparePurchases(before.Purchase, purchase)
	if factsChanged || rescheduled {
		purchase.UpdatedAt = c.now
		changedPurchase = &purchase
	}
	if rescheduled && purchase.DueAt != nil {
		c.tx.Enqueue(queue.ApplyDeadlines{BusinessID: c.business.ID, PurchaseID: purchase.ID, DueAt: *purchase.DueAt})
	}
	changed, err = c.writeDifference(ctx, before, e, changedPurchase, factsChanged)
	if err != nil {
		return false, err
	}
	if !changed {
		return false, nil
	}
	if before.Purchase.CustomerID == "" && purchase.CustomerID != "" {
		if err := separateAccounts(ctx, c.tx, c.business.ID, purchase.ID); err != nil {
			return false, err
		}
	}
	c.queuePlatformWork(before)
	if !e.skipEmail && restoresGrant(before, c.ledger) {
		return true, QueueSkippedGrantsEmail(ctx, c.tx, c.business.ID, c.ledger.Purchase.ID, c.now)
	}
	return true, nil
}

// plan makes an edit, and replaces c.ledger with the ledger as it should then be.
func (c *change) plan(ctx context.Context, e edit) error {
	before := c.ledger
	edited := before.Clone()
	if e.change != nil {
		if err := e.change(&edited); err != nil {
			return err
		}
	}
	terms, err := c.loadTerms(ctx, edited, e)
	if err != nil {
		return err
	}
	if err := domain.PlanInPlace(&edited, terms); err != nil {
		return err
	}
	c.ledger = edited
	return c.assignPoolKeys(ctx, before, terms)
}

// restoresGrant reports whether any grant was revoked before and is not after.
func restoresGrant(before, after domain.Ledger) bool {
	for i, old := range before.Grants {
		if old.Status == domain.GrantRevoked && after.Grants[i].Status != domain.GrantRevoked {
			return true
		}
	}
	return false
}

// comparePurchases reports whether a purchase's facts or customer differ, and whether its deadline does.
func comparePurchases(before, after domain.Purchase) (factsChanged, rescheduled bool) {
	factsChanged = after.CustomerID != before.CustomerID || !after.Facts.Equal(before.Facts)
	return factsChanged, !sameTime(before.DueAt, after.DueAt)
}

// appendHistory adds entries to the purchase's history, and queues their webhooks.
func (c *change) appendHistory(ctx context.Context, entries ...domain.History) error {
	if err := c.tx.AppendHistory(ctx, c.fillHistory(entries)...); err != nil {
		return err
	}
	return c.queueWebhooks(ctx, entries)
}

// fillHistory sets the purchase, the cause and the time of each entry, and returns pointers
// to them.
func (c *change) fillHistory(entries []domain.History) []*domain.History {
	filled := make([]*domain.History, len(entries))
	for i := range entries {
		entry := &entries[i]
		entry.BusinessID = c.business.ID
		entry.CustomerID = c.ledger.Purchase.CustomerID
		entry.PurchaseID = c.ledger.Purchase.ID
		entry.ActorKind, entry.ActorName = c.actor.Kind, c.actor.Name
		entry.EventID = c.eventID
		entry.At = c.now
		filled[i] = entry
	}
	return filled
}
