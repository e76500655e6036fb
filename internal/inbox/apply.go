package inbox

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/lifecycle"
	"github.com/grantline/grantline/internal/queue"
	"github.com/grantline/grantline/store"
)

// Apply applies a stored event that is new or waiting, and records its outcome
// in the same commit. Any other event is left alone.
func (s *Service) Apply(ctx context.Context, businessID, eventID string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		event, err := tx.LockEvent(ctx, businessID, eventID)
		if err != nil {
			return store.OrNotFound(err, "event")
		}
		if event.Outcome != domain.OutcomeReceived && event.Outcome != domain.OutcomeWaiting {
			return nil
		}
		provider, err := s.providerOf(event.Provider)
		if err != nil {
			return err
		}

		translation, err := provider.Translate(event)
		switch {
		case err != nil:
			return setOutcome(ctx, tx, event, domain.OutcomeFailed, err.Error(), nil)
		case translation.Ignored != "":
			return setOutcome(ctx, tx, event, domain.OutcomeIgnored, translation.Ignored, nil)
		}
		actor := domain.Actor{Kind: domain.ActorProvider, Name: provider.Describe().Label}
		result, err := s.Lifecycle.Record(ctx, tx, event, actor, translation.Reports)
		if err != nil {
			return err
		}
		return settleEvent(ctx, tx, event, result)
	})
}

func settleEvent(ctx context.Context, tx *store.Tx, event domain.Event, result lifecycle.Result) error {
	var causes, waitKeys []string
	for _, lack := range result.Lacks {
		causes = append(causes, lack.Message)
		if lack.Kind == domain.LackApproval {
			waitKeys = append(waitKeys, domain.WaitKey(lack.Kind, event.Provider, event.ID))
		}
		for _, ref := range lack.Refs {
			waitKeys = append(waitKeys, domain.WaitKey(lack.Kind, event.Provider, ref))
		}
	}
	switch {
	case len(causes) > 0:
		return setOutcome(ctx, tx, event, domain.OutcomeWaiting, strings.Join(slices.Compact(causes), " "), waitKeys)
	case result.Changed || event.Outcome == domain.OutcomeWaiting:
		return setOutcome(ctx, tx, event, domain.OutcomeApplied, "", nil)
	default:
		return setOutcome(ctx, tx, event, domain.OutcomeDuplicate, "", nil)
	}
}

func setOutcome(ctx context.Context, tx *store.Tx, event domain.Event, outcome domain.Outcome, cause string, waitKeys []string) error {
	err := tx.SetEventOutcome(ctx, store.SetEventOutcomeParams{
		BusinessID: event.BusinessID, ID: event.ID, Outcome: outcome,
		Cause: domain.TidyLine(cause, domain.MaxDescription), WaitingOn: store.NotNil(waitKeys),
	})
	if err != nil {
		return fmt.Errorf("record the event's outcome: %w", err)
	}
	return nil
}

// Wake queues again the events that wait on any of keys. It must run after
// the commit that ended their wait, and so is itself a job.
func (s *Service) Wake(ctx context.Context, businessID string, keys []string) error {
	for after := ""; ; {
		ids, err := s.DB.ListEventsToWake(ctx, businessID, keys, after)
		if err != nil || len(ids) == 0 {
			return err
		}
		err = s.DB.InTx(ctx, func(tx *store.Tx) error {
			for _, id := range ids {
				tx.Enqueue(queue.ApplyEvent{BusinessID: businessID, EventID: id})
			}
			return nil
		})
		if err != nil {
			return err
		}
		after = ids[len(ids)-1]
	}
}

// Approve lets through an order that waits because of its quantity, and
// returns the id of its source.
func (s *Service) Approve(ctx context.Context, caller domain.Caller, eventID string) (sourceID string, err error) {
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		sourceID, err = tx.ApproveEvent(ctx, caller.BusinessID, eventID)
		tx.Enqueue(queue.ApplyEvent{BusinessID: caller.BusinessID, EventID: eventID})
		return store.OrNotFound(err, "waiting event")
	})
	return sourceID, err
}
