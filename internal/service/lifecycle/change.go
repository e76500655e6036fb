package lifecycle

import (
	"context"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// change is work on one purchase, inside the transaction that has locked it.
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
	// products holds those that were read along with the lock, which spares the plan a query.
	products []domain.Product
	// entitlements holds those that the last plan could refer to.
	entitlements map[string]domain.Entitlement
	// drawn holds the keys just taken from pools, by grant.
	drawn map[string]string
}

// edit is one step of a use case.
type edit struct {
	// change alters inputs of the plan on a copy of the ledger, or refuses.
	change func(*domain.Ledger) error
	// note goes into history ahead of the consequences, when its Step is set.
	note         domain.History
	issueMissing bool
	// key is used in place of a generated one.
	key *suppliedKey
	// quiet sends no delivery e-mail.
	quiet bool
}

// begin loads a locked purchase. If a deadline has passed it writes that down
// first, so that commands judge, and history tells, what really held.
func (s *Service) begin(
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

// apply makes an edit, plans, and writes the difference. It reports whether
// there was one.
func (c *change) apply(ctx context.Context, e edit) (changed bool, err error) {
	before, edited := c.ledger, c.ledger.Clone()
	if e.change != nil {
		if err := e.change(&edited); err != nil {
			return false, err
		}
	}
	terms, err := c.loadTerms(ctx, edited, e)
	if err != nil {
		return false, err
	}
	c.ledger = domain.Plan(edited, terms)
	if err := c.drawKeys(ctx, before, terms); err != nil {
		return false, err
	}
	changes := domain.Compare(before, c.ledger, c.now)

	if learned := c.savePurchase(ctx, before.Purchase); !learned && len(changes.Access) == 0 && len(changes.Grants) == 0 {
		return false, nil
	}
	c.tx.WriteLedgerLater(ctx, changes, c.makeKeys(changes.Keyed, e.key))
	// Any other failure comes back from the next query too.
	if e.key != nil && isKeyTaken(c.tx.Flush(ctx)) {
		return false, keyInUse()
	}
	if e.note.Step != "" {
		changes.History = append([]domain.History{e.note}, changes.History...)
	}
	if err := c.record(ctx, changes.History...); err != nil {
		return false, err
	}
	c.queuePlatformWork(before)
	if e.quiet {
		return true, nil
	}
	if c.announce(ctx, changes.Announce); !revives(before, changes.Grants) {
		return true, nil
	}
	return true, QueueSkippedGrantsEmail(ctx, c.tx, c.business.ID, c.ledger.Purchase.ID, c.now)
}

// revives reports whether any of the changed grants was revoked before, and is no longer.
func revives(before domain.Ledger, changed []domain.Grant) bool {
	revoked := map[string]bool{}
	for _, grant := range before.Grants {
		revoked[grant.ID] = grant.Status == domain.GrantRevoked
	}
	return slices.ContainsFunc(changed, func(g domain.Grant) bool { return revoked[g.ID] && g.Status != domain.GrantRevoked })
}

// savePurchase writes the purchase if it differs, and reports whether its facts did.
func (c *change) savePurchase(ctx context.Context, before domain.Purchase) (learned bool) {
	p := c.ledger.Purchase
	learned = p.CustomerID != before.CustomerID || !p.Facts.Equal(before.Facts)
	rescheduled := (p.DueAt == nil) != (before.DueAt == nil) || (p.DueAt != nil && !p.DueAt.Equal(*before.DueAt))
	if !learned && !rescheduled {
		return false
	}
	if rescheduled && p.DueAt != nil {
		c.tx.Enqueue(queue.ApplyDeadlines{BusinessID: p.BusinessID, PurchaseID: p.ID, DueAt: *p.DueAt})
	}
	c.tx.Later("save the purchase", func(q *store.Queries) error {
		return q.UpdatePurchase(ctx, store.UpdatePurchaseParams{
			BusinessID: p.BusinessID, ID: p.ID, CustomerID: p.CustomerID, Facts: p.Facts, DueAt: p.DueAt, UpdatedAt: c.now,
		})
	})
	return learned
}

// record appends entries to the purchase's history, with their cause, and
// queues the webhooks that tell of them.
func (c *change) record(ctx context.Context, entries ...domain.History) error {
	c.tx.AppendHistoryLater(ctx, c.stamp(entries)...)
	return c.queueWebhooks(ctx, entries)
}

// stamp gives entries their purchase and their cause.
func (c *change) stamp(entries []domain.History) []*domain.History {
	stamped := make([]*domain.History, len(entries))
	for i := range entries {
		entry := &entries[i]
		entry.BusinessID, entry.CustomerID, entry.PurchaseID = c.business.ID, c.ledger.Purchase.CustomerID, c.ledger.Purchase.ID
		entry.ActorKind, entry.ActorName, entry.EventID, entry.At = c.actor.Kind, c.actor.Name, c.eventID, c.now
		stamped[i] = entry
	}
	return stamped
}

// announce queues one e-mail about the given grants. A key that the merchant
// has yet to supply is not worth one by itself: its own follows.
func (c *change) announce(ctx context.Context, grantIDs []string) {
	announced := make(map[string]bool, len(grantIDs))
	for _, id := range grantIDs {
		announced[id] = true
	}
	worthSending := false
	for _, grant := range c.ledger.Grants {
		worthSending = worthSending || (announced[grant.ID] && !grant.AwaitsKey())
	}
	if worthSending {
		c.tx.QueueMail(ctx, c.business.ID, c.ledger.Purchase.ID, grantIDs, c.now)
	}
}
