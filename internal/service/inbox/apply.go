package inbox

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
)

// Apply applies a stored event that is new or waiting, and records its outcome
// in the same commit. Any other event is left alone.
func (s *Service) Apply(ctx context.Context, businessID, eventID string) error {
	return s.onEvent(ctx, businessID, eventID, func(tx *store.Tx, event domain.Event) error {
		if !isNewOrWaiting(event) {
			return nil
		}
		return s.apply(ctx, tx, event, lifecycle.FirstReading)
	})
}

// Replay applies an event again, whatever its outcome was. No change is made twice.
func (s *Service) Replay(ctx context.Context, caller domain.Caller, eventID string) error {
	return s.onEvent(ctx, caller.BusinessID, eventID, func(tx *store.Tx, event domain.Event) error {
		if event.PrunedAt != nil {
			return domain.Refuse(domain.KindGone,
				"This event’s payload was removed, after %d days or with its customer, so it cannot be replayed.",
				PayloadDays)
		}
		if _, err := tx.DeleteEventReview(ctx, event.BusinessID, event.ID); err != nil {
			return fmt.Errorf("take the event off the review: %w", err)
		}
		return s.apply(ctx, tx, event, lifecycle.FirstReading)
	})
}

func isNewOrWaiting(event domain.Event) bool {
	return event.Outcome == domain.OutcomeReceived || event.Outcome == domain.OutcomeWaiting
}

// onEvent runs fn under the event's lock. An event that the lifecycle or the
// database refuses changes nothing and is marked as failed, since trying again cannot help.
func (s *Service) onEvent(
	ctx context.Context, businessID, eventID string, fn func(*store.Tx, domain.Event) error,
) error {
	err := s.DB.InTx(ctx, func(tx *store.Tx) error {
		event, err := tx.LockEvent(ctx, businessID, eventID)
		if err != nil {
			return store.OrNotFound(err, "event")
		}
		return fn(tx, event)
	})
	if err == nil {
		return s.wakeIfOverdue(ctx, businessID, eventID)
	}
	if store.IsBadText(err) {
		err = domain.Invalid("", "The payload holds text that cannot be stored.")
	}
	if domain.KindOf(err) != domain.KindInvalid {
		return err
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		event := domain.Event{BusinessID: businessID, ID: eventID}
		return setOutcome(ctx, tx, event, domain.OutcomeFailed, err.Error(), nil)
	})
}

// apply applies what the event itself says. If more must be fetched from the
// provider, it queues a job for [Service.Complete].
func (s *Service) apply(ctx context.Context, tx *store.Tx, event domain.Event, reading lifecycle.Reading) error {
	adapter, err := s.providerOf(event.Provider.IDSpace())
	if err != nil {
		return err
	}
	if event.Test {
		business, err := tx.GetBusiness(ctx, event.BusinessID)
		if err != nil {
			return err
		}
		if business.Mode == domain.ModeLive {
			const cause = "This is a test event, and the source is live. Send test events to a source in test mode."
			return setOutcome(ctx, tx, event, domain.OutcomeIgnored, cause, nil)
		}
	}
	translation, err := adapter.Translate(event)
	if err != nil {
		return err
	}
	if translation.Ignored != "" {
		if err := s.Lifecycle.ScrubIfErased(ctx, tx, event); err != nil {
			return err
		}
		return setOutcome(ctx, tx, event, domain.OutcomeIgnored, translation.Ignored, nil)
	}
	if translation.Unknown != "" {
		return waitForUpgrade(ctx, tx, adapter, event, translation.Unknown)
	}
	if reading != lifecycle.FirstReading && event.WasApplied() {
		// Its details were fetched or guessed at the time.
		translation = provider.Reporting(translation.Reports...)
	}
	apiKey, err := s.apiKeyFor(ctx, tx.Queries, adapter, event)
	if err != nil {
		return err
	}

	missing := translation.Missing
	if apiKey == "" {
		translation.Reports = append(translation.Reports, translation.Guesses...)
	} else if translation.Incomplete {
		missing = "Asking " + adapter.Describe().Label + " for the details."
	}
	result, err := s.record(ctx, tx, adapter, event, translation.Reports, reading)
	if err != nil {
		return err
	}
	if result.Ignored != "" || result.AwaitsPayment() {
		// There is no sale to fetch the details of.
		return recordEventOutcome(ctx, tx, event, result, "")
	}
	if apiKey != "" {
		queueTieBreaks(tx, adapter, event, result.Ties)
	}
	if apiKey != "" && translation.Incomplete {
		// Keep the unlinked products of the last fetch, so the merchant can link them during the next.
		known, err := unlinkedProducts(ctx, tx.Queries, event)
		if err != nil {
			return err
		}
		result.Lacks = append(result.Lacks, known...)
	}
	if apiKey != "" && (translation.Incomplete || slices.ContainsFunc(result.Lacks, waitsForFetchableBuyer)) {
		tx.Enqueue(queue.CompleteEvent{BusinessID: event.BusinessID, EventID: event.ID})
	}
	return recordEventOutcome(ctx, tx, event, result, missing)
}

// waitForUpgrade leaves an event waiting because of a value whose meaning is not known.
func waitForUpgrade(
	ctx context.Context, tx *store.Tx, adapter provider.Provider, event domain.Event, unknown string,
) error {
	message := fmt.Sprintf("%s Nothing was changed. See what it means in %s, and replay it after an upgrade.",
		unknown, adapter.Describe().Label)
	reasons := domain.WaitReasons{{Kind: domain.WaitForUpgrade, Message: message}}
	return setOutcome(ctx, tx, event, domain.OutcomeWaiting, message, reasons)
}

func (s *Service) record(
	ctx context.Context, tx *store.Tx, adapter provider.Provider, event domain.Event, reports []domain.Report,
	reading lifecycle.Reading,
) (lifecycle.Result, error) {
	actor := domain.Actor{Kind: domain.ActorProvider, Name: adapter.Describe().Label}
	if event.Provider == domain.ProviderAPI {
		actor.Name = "your backend"
	}
	for i := range reports {
		reports[i].Buyer.Email = cmp.Or(reports[i].Buyer.Email, event.GivenEmail)
	}
	return s.Lifecycle.RecordAs(ctx, tx, event, actor, reports, reading)
}
