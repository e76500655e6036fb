package lifecycle

import (
	"context"
	"slices"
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
	// products holds products that were read together with the lock, so the plan need not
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
	changes := domain.Compare(before, c.ledger, c.now)

	factsChanged := c.savePurchase(ctx, before.Purchase)
	if !factsChanged && len(changes.Access) == 0 && len(changes.Grants) == 0 {
		return false, nil
	}
	c.tx.WriteLedgerLater(ctx, changes, c.makeKeys(changes.Keyed, e.key))
	if e.key != nil {
		// A supplied key may be in use already. The next query returns any other error.
		if err := c.tx.Flush(ctx); isKeyTaken(err) {
			return false, keyInUse()
		}
	}
	if e.note.Step != "" {
		changes.History = append([]domain.History{e.note}, changes.History...)
	}
	if err := c.appendHistory(ctx, changes.History...); err != nil {
		return false, err
	}
	c.queuePlatformWork(before)
	if e.skipEmail {
		return true, nil
	}
	c.queueDeliveryEmail(ctx, changes.Announce)
	if restoresGrant(before, changes.Grants) {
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
	c.ledger = domain.Plan(edited, terms)
	return c.assignPoolKeys(ctx, before, terms)
}

// restoresGrant reports whether any of the changed grants was revoked before and is not now.
func restoresGrant(before domain.Ledger, changed []domain.Grant) bool {
	revoked := map[string]bool{}
	for _, grant := range before.Grants {
		revoked[grant.ID] = grant.Status == domain.GrantRevoked
	}
	return slices.ContainsFunc(changed, func(g domain.Grant) bool {
		return revoked[g.ID] && g.Status != domain.GrantRevoked
	})
}

// savePurchase writes the purchase if it has changed, and queues a job for a new deadline.
// It reports whether the facts or the customer changed.
func (c *change) savePurchase(ctx context.Context, before domain.Purchase) (factsChanged bool) {
	p := c.ledger.Purchase
	factsChanged = p.CustomerID != before.CustomerID || !p.Facts.Equal(before.Facts)
	rescheduled := (p.DueAt == nil) != (before.DueAt == nil) || (p.DueAt != nil && !p.DueAt.Equal(*before.DueAt))
	if !factsChanged && !rescheduled {
		return false
	}
	if rescheduled && p.DueAt != nil {
		c.tx.Enqueue(queue.ApplyDeadlines{BusinessID: p.BusinessID, PurchaseID: p.ID, DueAt: *p.DueAt})
	}
	c.tx.Later("save the purchase", func(q *store.Queries) error {
		return q.UpdatePurchase(ctx, store.UpdatePurchaseParams{
			BusinessID: p.BusinessID,
			ID:         p.ID,
			CustomerID: p.CustomerID,
			Facts:      p.Facts,
			DueAt:      p.DueAt,
			UpdatedAt:  c.now,
		})
	})
	return factsChanged
}

// appendHistory adds entries to the purchase's history, and queues their webhooks.
func (c *change) appendHistory(ctx context.Context, entries ...domain.History) error {
	c.tx.AppendHistoryLater(ctx, c.fillHistory(entries)...)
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
