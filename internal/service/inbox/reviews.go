package inbox

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
)

// A release that reads events differently puts the stored ones in event_reviews, by its
// migration. An upgrade must not change access by itself, so each is applied on trial:
//
//   - If no access changes, its new facts are kept and the review of it is over.
//   - Otherwise it is rolled back and suspected. A later event may cancel its effect, as a
//     payment does a failure, so the suspected are tried again after all the others.
//   - One that still changes access is listed, until the merchant accepts or dismisses it.
const (
	reviewUnchecked = "unchecked"
	reviewSuspected = "suspected"
	reviewListed    = "listed"
	reviewAccepted  = "accepted"
)

// reviewTimeBudget is how long one job keeps taking more events.
const reviewTimeBudget = 20 * time.Second

var errHasEffect = errors.New("the event changes access")

// QueueReview queues the review of old events, if any has work left.
func (s *Service) QueueReview(ctx context.Context) error {
	_, events, err := s.nextToReview(ctx)
	if err != nil {
		return err
	}
	if len(events) == 0 {
		return nil
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		tx.Enqueue(queue.ReviewEvents{})
		return nil
	})
}

func (s *Service) nextToReview(ctx context.Context) (string, []store.ListEventReviewsInStateRow, error) {
	for _, state := range []string{reviewAccepted, reviewUnchecked, reviewSuspected} {
		events, err := s.DB.ListEventReviewsInState(ctx, state)
		if err != nil {
			return "", nil, fmt.Errorf("list the events to review: %w", err)
		}
		if len(events) > 0 {
			return state, events, nil
		}
	}
	return "", nil, nil
}

// Review works on the review for a while, and reports whether it has finished. Only one
// copy works on it at a time, since the order matters.
func (s *Service) Review(ctx context.Context) (finished bool, err error) {
	lock, err := s.DB.TryLock(ctx, "event reviews")
	if err != nil {
		return false, err
	}
	if lock == nil {
		return false, nil
	}
	defer lock.Release(ctx)

	end := time.Now().Add(reviewTimeBudget)
	for {
		state, events, err := s.nextToReview(ctx)
		if err != nil {
			return false, err
		}
		if len(events) == 0 {
			return true, nil
		}
		for _, event := range events {
			if time.Now().After(end) {
				return false, nil
			}
			if state == reviewAccepted {
				err = s.applyAccepted(ctx, event.BusinessID, event.EventID)
			} else {
				err = s.tryEvent(ctx, event.BusinessID, event.EventID, state)
			}
			if err != nil {
				return false, fmt.Errorf("review the event %s: %w", event.EventID, err)
			}
		}
	}
}

// revise ends the review of an event and runs fn, in one transaction. An event that cannot
// be read stays as it is.
func (s *Service) revise(
	ctx context.Context, businessID, eventID string, fn func(*store.Tx, domain.Event) error,
) error {
	err := s.DB.InTx(ctx, func(tx *store.Tx) error {
		event, err := tx.LockEvent(ctx, businessID, eventID)
		if err != nil {
			return err
		}
		deleted, err := tx.DeleteEventReview(ctx, businessID, eventID)
		if err != nil {
			return err
		}
		if deleted == 0 || event.PrunedAt != nil {
			return nil
		}
		return fn(tx, event)
	})
	if domain.KindOf(err) == domain.KindInvalid || store.IsBadText(err) {
		_, err = s.DB.DeleteEventReview(ctx, businessID, eventID)
	}
	return err
}

func (s *Service) applyAccepted(ctx context.Context, businessID, eventID string) error {
	err := s.revise(ctx, businessID, eventID, func(tx *store.Tx, event domain.Event) error {
		return s.apply(ctx, tx, event, lifecycle.Revision)
	})
	if err != nil {
		return err
	}
	return s.wakeIfOverdue(ctx, businessID, eventID)
}

// tryEvent applies an event on trial, and keeps the result only if no access changes.
func (s *Service) tryEvent(ctx context.Context, businessID, eventID, state string) error {
	review := store.SetEventReviewParams{BusinessID: businessID, EventID: eventID, State: reviewSuspected}
	if state == reviewSuspected {
		review.State = reviewListed
	}
	err := s.revise(ctx, businessID, eventID, func(tx *store.Tx, event domain.Event) error {
		if s.isStillIgnored(event) {
			return nil
		}
		lastStep, err := tx.LastEventHistoryID(ctx, businessID, eventID)
		if err != nil {
			return err
		}
		if err := s.apply(ctx, tx, event, lifecycle.SilentRevision); err != nil {
			return err
		}
		steps, err := tx.ListEventStepsAfter(ctx, businessID, eventID, lastStep)
		if err != nil {
			return err
		}
		event, err = tx.GetEvent(ctx, businessID, eventID)
		if err != nil {
			return err
		}
		review.PurchaseID, review.Gives, review.Revokes = countGrantSteps(steps)
		// A recent checkout that is still unpaid may wait, since only a new event can deliver it.
		isUnpaid := state == reviewSuspected && event.Lacks.Has(domain.WaitForPayment) &&
			s.Now().Sub(event.ReceivedAt) < domain.PaymentAlertDelay
		review.Waits = event.Outcome == domain.OutcomeWaiting && !isUnpaid
		if len(steps) > 0 || review.Waits {
			return errHasEffect
		}
		return nil
	})
	if errors.Is(err, errHasEffect) {
		return s.DB.SetEventReview(ctx, review)
	}
	return err
}

func (s *Service) isStillIgnored(event domain.Event) bool {
	translation, err := s.translate(event)
	return err == nil && translation.Ignored != ""
}

func (s *Service) translate(event domain.Event) (provider.Translation, error) {
	adapter, err := s.providerOf(event.Provider.IDSpace())
	if err != nil {
		return provider.Translation{}, err
	}
	return adapter.Translate(event)
}

// countGrantSteps returns the purchase that the steps are about, and how many grants they give and revoke.
func countGrantSteps(steps []store.ListEventStepsAfterRow) (purchaseID string, gives, revokes int32) {
	given := map[string]bool{}
	for _, step := range steps {
		purchaseID = step.PurchaseID
		switch step.Step {
		case domain.StepGrantCreated, domain.StepGrantDelivered, domain.StepGrantPending:
			given[step.GrantID] = true
		case domain.StepGrantRevoked:
			revokes++
		}
	}
	return purchaseID, int32(len(given)), revokes
}
