package lifecycle

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// Result is the result of recording an event.
type Result struct {
	// Changed is false when the event contained nothing new.
	Changed bool
	// Lacks holds the reasons why part of the event must wait. The rest of it was applied.
	Lacks []domain.WaitReason
	// Purchases holds the current state of the purchases that the event was about.
	Purchases []domain.Purchase
	// Ignored, if set, says why a report was passed over.
	Ignored string
	// Ties holds the subscriptions for which the event has the same time as another that differs.
	Ties []Tie
	// Erased is set when the event was only about an erased customer. The caller must then
	// remove its payload.
	Erased bool
}

// AwaitsPayment reports whether the event waits for the buyer's money.
func (r Result) AwaitsPayment() bool { return domain.WaitReasons(r.Lacks).Has(domain.WaitForPayment) }

// Tie is a subscription with two different states or plans at one time.
type Tie struct {
	SubscriptionID string
	At             time.Time
}

// Record applies an event's reports, in the caller's transaction. Recording an event again,
// or recording events in another order, ends in the same state.
func (s *Service) Record(
	ctx context.Context, tx *store.Tx, event domain.Event, actor domain.Actor, reports []domain.Report,
) (Result, error) {
	return s.RecordAs(ctx, tx, event, actor, reports, FirstReading)
}

// RecordAs is [Service.Record] for any [Reading].
func (s *Service) RecordAs(
	ctx context.Context, tx *store.Tx, event domain.Event, actor domain.Actor, reports []domain.Report, reading Reading,
) (Result, error) {
	business, err := tx.GetBusiness(ctx, event.BusinessID)
	if err != nil {
		return Result{}, store.OrNotFound(err, "business")
	}
	r := recorder{Service: s, tx: tx, business: business, event: event, actor: actor, reading: reading}
	for _, report := range r.toRecord(reports) {
		if report.Kind == "" {
			_, _, err = r.findCustomer(ctx, "", report, domain.Facts{})
			r.aboutOthers = r.aboutOthers || err == nil
		} else {
			err = r.recordReport(ctx, report)
		}
		if errors.Is(err, errErased) {
			r.aboutErased = true
			err = nil
		} else if err != nil {
			return Result{}, err
		}
	}
	if err := r.resendToNewAddress(ctx); err != nil {
		return Result{}, err
	}
	if !r.aboutErased && !r.aboutOthers {
		// The payload of a renewal or a refund can contain the buyer, although its report does not.
		r.aboutErased, err = s.mentionsErased(ctx, tx, event)
	}
	if r.aboutErased && !r.aboutOthers {
		r.result.Erased = true
		r.result.Lacks = nil
	}
	return r.result, err
}

// recorder holds the state of one call of [Service.Record].
type recorder struct {
	*Service
	tx       *store.Tx
	business domain.Business
	event    domain.Event
	actor    domain.Actor
	reading  Reading
	result   Result
	// copying holds the ids of the payments whose facts are being copied. It stops an
	// endless loop when invoices refer to each other.
	copying []string
	// aboutErased is set when a report was about an erased customer, and aboutOthers when
	// one was about anyone else.
	aboutErased, aboutOthers bool
	// followed is the link whose customer has taken its new address in this event, if any.
	followed *domain.CustomerLink
	// newPurchaseIDs holds the purchases that got their customer in this event.
	newPurchaseIDs []string
}

// recordReport applies one report to its purchase.
func (r *recorder) recordReport(ctx context.Context, report domain.Report) error {
	if report.FirstPayment != "" {
		if err := r.takeOverPayment(ctx, &report); err != nil {
			return err
		}
	}
	if err := r.takeOverInvoice(ctx, report); err != nil {
		return err
	}
	purchase, err := r.lockPurchase(ctx, report)
	if err != nil {
		return err
	}
	report, err = r.admitUpdate(ctx, purchase, report)
	if err != nil {
		return err
	}
	report, admitted := r.admit(purchase, report)
	if !admitted {
		return nil
	}
	lookup, err := r.lookUpProducts(ctx, report.Items)
	if err != nil {
		return err
	}
	if err := r.saveProductIDKinds(ctx, report.Items); err != nil {
		return err
	}
	if report.MixedCart {
		if err := r.keepOneTimeItems(ctx, &report, lookup.byRef()); err != nil {
			return err
		}
	}
	c, err := r.beginEventChange(ctx, purchase)
	if err != nil {
		return err
	}
	c.products = lookup.products

	facts, customerID, err := r.mergeReport(ctx, c, report, lookup.byRef())
	if err != nil {
		return err
	}
	changed, err := c.apply(ctx, edit{
		change: func(l *domain.Ledger) error {
			l.Purchase.Facts = facts
			l.Purchase.CustomerID = customerID
			return nil
		},
		note:         r.timelineNote(purchase.Facts, facts, c.now),
		issueMissing: report.Starts && r.reading == FirstReading,
	})
	if err != nil {
		return err
	}
	r.result.Changed = r.result.Changed || changed
	r.result.Purchases = append(r.result.Purchases, c.ledger.Purchase)
	if changed && purchase.Facts.Awaited {
		key := domain.PurchaseWaitKey(r.event.Provider, purchase.ExternalID)
		r.tx.Enqueue(queue.WakeEvents{BusinessID: r.business.ID, Keys: []string{key}})
	}
	if err := r.saveOrderName(ctx, purchase, facts); err != nil {
		return err
	}
	if report.Extends && changed {
		if err := r.extendAccess(ctx, c.ledger); err != nil {
			return err
		}
	}
	return r.copyToRelated(ctx, c.ledger.Purchase)
}

// timelineNote returns the entry that names the event in a purchase's history. A payment
// has its own entry, so its copy gets one only if it changes the standing.
func (r *recorder) timelineNote(before, after domain.Facts, now time.Time) domain.History {
	isIdleCopy := len(r.copying) > 0 && before.Standing(now, 0) == after.Standing(now, 0) &&
		len(before.Disputes) == len(after.Disputes) && before.Refunded() == after.Refunded()
	if isIdleCopy || r.reading == SilentRevision {
		return domain.History{}
	}
	return domain.History{Step: domain.StepReported, Detail: r.event.Type}
}

// saveOrderName makes an order's name searchable when it is first reported.
func (r *recorder) saveOrderName(ctx context.Context, purchase domain.Purchase, facts domain.Facts) error {
	if facts.OrderName() == purchase.Facts.OrderName() {
		return nil
	}
	return r.tx.SaveOrderName(ctx, r.business.ID, facts.OrderName(), purchase.ID)
}

// beginEventChange is [Service.beginChange] with the event as the cause.
func (r *recorder) beginEventChange(ctx context.Context, purchase domain.Purchase) (*change, error) {
	c, err := r.beginChange(ctx, r.tx, r.business, purchase, r.actor)
	if err == nil {
		c.eventID = r.event.ID
	}
	return c, err
}

// lockPurchase locks the report's purchase, and creates it if this is the first report about it.
func (r *recorder) lockPurchase(ctx context.Context, report domain.Report) (domain.Purchase, error) {
	now := r.Now()
	origin := domain.OriginOrder
	if report.Kind == domain.KindSubscription {
		origin = domain.OriginSubscription
	}
	purchase, err := r.tx.LockOrCreatePurchase(ctx, store.LockOrCreatePurchaseParams{
		ID:         domain.NewID(domain.PrefixPurchase),
		BusinessID: r.business.ID,
		Provider:   r.event.Provider,
		IDSpace:    r.event.Provider.IDSpace(),
		Kind:       report.Kind,
		ExternalID: report.ExternalID,
		Origin:     origin,
		CreatedAt:  now,
		UpdatedAt:  now,
	})
	if err != nil {
		return purchase, fmt.Errorf("lock the purchase: %w", err)
	}
	return purchase, nil
}
