package lifecycle

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// Result is what came of recording an event.
type Result struct {
	// Changed is false when the event told us nothing new.
	Changed bool
	// Lacks is what kept part of it from being applied. The rest was.
	Lacks []domain.WaitReason
	// Purchases holds the purchases that it was about, as they are now.
	Purchases []domain.Purchase
	// Erased is set when it was only about an erased customer. Its payload must then go.
	Erased bool
}

// Record applies what an event reports, within the caller's transaction.
// Recording an event again, or events in another order, ends in the same state.
func (s *Service) Record(ctx context.Context, tx *store.Tx, event domain.Event, actor domain.Actor, reports []domain.Report) (Result, error) {
	business, err := tx.GetBusiness(ctx, event.BusinessID)
	if err != nil {
		return Result{}, store.OrNotFound(err, "business")
	}
	r := recorder{Service: s, tx: tx, business: business, event: event, actor: actor}
	for _, report := range reports {
		if report.Kind == "" {
			_, _, err = r.findCustomer(ctx, report.Buyer, time.Time{})
			r.ofOthers = r.ofOthers || err == nil
		} else {
			err = r.record(ctx, report)
		}
		if errors.Is(err, errErased) {
			r.ofErased, err = true, nil
		} else if err != nil {
			return Result{}, err
		}
	}
	if !r.ofErased && !r.ofOthers {
		// A renewal or a refund can carry the buyer without its report naming them.
		r.ofErased, err = s.mentionsErased(ctx, tx, event)
	}
	if r.ofErased && !r.ofOthers {
		r.result.Erased, r.result.Lacks = true, nil
	}
	return r.result, err
}

type recorder struct {
	*Service
	tx       *store.Tx
	business domain.Business
	event    domain.Event
	actor    domain.Actor
	result   Result
	// passing holds the payments whose disputes are being passed on, so that
	// invoices that name one another cannot make it go round for ever.
	passing []string
	// ofErased and ofOthers say whose purchases the event has been about.
	ofErased, ofOthers bool
}

func (r *recorder) record(ctx context.Context, report domain.Report) error {
	if report.FirstPayment != "" {
		if err := r.takeOverPayment(ctx, report); err != nil {
			return err
		}
	}
	var purchase domain.Purchase
	named := r.namedBy(report.Items)
	err := r.tx.Together(ctx,
		func(q *store.Queries) (err error) { purchase, err = r.claim(ctx, q, report); return err },
		func(q *store.Queries) error { return named.readProducts(ctx, q) },
		func(q *store.Queries) error { return named.readLinks(ctx, q) })
	if err == nil {
		err = r.saveProductIDKinds(ctx, report.Items)
	}
	if err != nil {
		return err
	}
	c, err := r.open(ctx, purchase)
	if err != nil {
		return err
	}
	c.products = named.products

	news, lacks := r.matchProducts(report, named.byRef())
	if known, told := purchase.Facts.Plan, report.Facts.Plan; known != nil && told != nil && told.At.Before(known.At) && r.event.Provider != domain.ProviderAPI {
		// The products of a plan that has been replaced no longer matter.
		lacks = nil
	}
	facts := purchase.Facts.Merge(news)
	customerID := purchase.CustomerID
	erased := facts.Erased
	if customerID == "" && !erased {
		var lack *domain.WaitReason
		customerID, lack, err = r.findCustomer(ctx, report.Buyer, r.boughtAt(report, facts))
		if erased = errors.Is(err, errErased); erased {
			facts.Erased = len(report.Items) > 0 && !facts.OnlyForSubscriptions()
		} else if err != nil {
			return err
		}
		if lack != nil && len(report.Items) > 0 {
			lacks = append(lacks, *lack)
		}
	}
	r.ofErased, r.ofOthers = r.ofErased || erased, r.ofOthers || (!erased && (customerID != "" || len(report.Items) > 0))
	// Nobody is kept waiting by a purchase that has ended or has nothing to deliver.
	if r.event.Provider == domain.ProviderAPI || (facts.Standing(c.now, 0).Status != domain.AccessRevoked && !facts.OnlyForSubscriptions()) {
		r.result.Lacks = append(r.result.Lacks, lacks...)
	}

	changed, err := c.apply(ctx, edit{
		change: func(l *domain.Ledger) error {
			l.Purchase.Facts, l.Purchase.CustomerID = facts, customerID
			return nil
		},
		note:         domain.History{Step: domain.StepReported, Detail: r.event.Type},
		issueMissing: report.Starts,
	})
	if err != nil {
		return err
	}
	r.result.Changed = r.result.Changed || changed
	r.result.Purchases = append(r.result.Purchases, c.ledger.Purchase)
	if report.Extends && changed {
		if err := r.extendAccess(ctx, c.ledger); err != nil {
			return err
		}
	}
	return r.passOnDisputes(ctx, c.ledger.Purchase)
}

// open begins work on a locked purchase, with the event as its cause.
func (r *recorder) open(ctx context.Context, purchase domain.Purchase) (*change, error) {
	c, err := r.begin(ctx, r.tx, r.business, purchase, r.actor)
	if err == nil {
		c.eventID = r.event.ID
	}
	return c, err
}

// claim locks the report's purchase, creating it if this is the first news.
func (r *recorder) claim(ctx context.Context, q *store.Queries, report domain.Report) (domain.Purchase, error) {
	origin, now := domain.OriginOrder, r.Now()
	if report.Kind == domain.KindSubscription {
		origin = domain.OriginSubscription
	}
	purchase, err := q.LockOrCreatePurchase(ctx, store.LockOrCreatePurchaseParams{
		ID: domain.NewID(domain.PrefixPurchase), BusinessID: r.business.ID,
		Provider: r.event.Provider, IDSpace: r.event.Provider.IDSpace(), Kind: report.Kind, ExternalID: report.ExternalID,
		Origin: origin, CreatedAt: now, UpdatedAt: now,
	})
	if err != nil {
		return purchase, fmt.Errorf("lock the purchase: %w", err)
	}
	return purchase, nil
}

// passOnDisputes gives a subscription the disputes of a payment made for it.
// A dispute names only the payment, and either may be heard of first.
func (r *recorder) passOnDisputes(ctx context.Context, payment domain.Purchase) error {
	if len(payment.Facts.Disputes) == 0 || slices.Contains(r.passing, payment.ID) {
		return nil
	}
	r.passing = append(r.passing, payment.ID)
	defer func() { r.passing = r.passing[:len(r.passing)-1] }()

	for i, id := range slices.Concat(payment.Facts.Invoices, payment.Facts.Subscriptions) {
		report := domain.Report{Kind: domain.KindSubscription, ExternalID: id, Facts: domain.Facts{Disputes: payment.Facts.Disputes}}
		if i < len(payment.Facts.Invoices) {
			report.Kind = domain.KindPayment
		}
		if err := r.record(ctx, report); err != nil {
			return err
		}
	}
	return nil
}
