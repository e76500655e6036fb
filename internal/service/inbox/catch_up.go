package inbox

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// catchUpOverlap is the period that is read twice, in case clocks differ or events are listed late.
const catchUpOverlap = 10 * time.Minute

// CanCatchUp reports whether a source can read what its webhooks missed.
func (s *Service) CanCatchUp(source domain.Source) bool {
	adapter, _ := s.Providers.Find(source.Provider)
	_, ok := adapter.(provider.EventHistory)
	return ok && len(source.APIKey) > 0
}

// CatchUp reads again a source's subscriptions, and all its events since it was created.
func (s *Service) CatchUp(ctx context.Context, caller domain.Caller, sourceID string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		source, err := tx.GetSource(ctx, caller.BusinessID, sourceID)
		if err != nil {
			return store.OrNotFound(err, "source")
		}
		if !s.CanCatchUp(source) {
			return domain.Refuse(domain.KindConflict, "This source cannot catch up without an API key.")
		}
		source.ImportedAt = nil
		source.CaughtUpAt = nil
		s.queueCatchUp(tx, source)
		return nil
	})
}

// CatchUpAll queues a catch-up for every source that supports one, from where its last one ended.
func (s *Service) CatchUpAll(ctx context.Context) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		all, err := tx.ListSourcesWithAPIKey(ctx)
		for _, source := range all {
			s.queueCatchUp(tx, source)
		}
		return err
	})
}

func (s *Service) queueCatchUp(tx *store.Tx, source domain.Source) {
	if !s.CanCatchUp(source) {
		return
	}
	job := queue.CatchUp{
		BusinessID: source.BusinessID,
		SourceID:   source.ID,
		Import:     source.ImportedAt == nil,
		Since:      source.CreatedAt,
		Until:      s.Now(),
	}
	if last := source.CaughtUpAt; last != nil && last.Add(-catchUpOverlap).After(job.Since) {
		job.Since = last.Add(-catchUpOverlap)
	}
	tx.Enqueue(job)
}

// CatchUpPage stores one page of a catch-up as events, with the job for the next.
func (s *Service) CatchUpPage(ctx context.Context, job queue.CatchUp) error {
	source, err := s.DB.GetSource(ctx, job.BusinessID, job.SourceID)
	if err != nil {
		return store.OrNotFound(err, "source")
	}
	if !s.CanCatchUp(source) {
		return nil
	}
	apiKey, err := s.Keyring.Open(source.ID, source.APIKey)
	if err != nil {
		return err
	}
	adapter, _ := s.Providers.Find(source.Provider)
	var bodies []json.RawMessage
	history := adapter.(provider.EventHistory)
	if job.Import {
		bodies, job.Cursor, err = history.ListSubscriptions(ctx, apiKey, job.Cursor)
	} else {
		bodies, job.Cursor, err = history.ListEvents(ctx, apiKey, job.Since, job.Cursor)
	}
	if failure, ok := errors.AsType[*provider.APIError](err); ok {
		if err := s.DB.SetCatchUpError(ctx, source.BusinessID, source.ID, failure.Message); err != nil {
			return err
		}
		if failure.Lasting {
			return nil
		}
	}
	if err != nil {
		return err
	}

	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := s.storeMissedEvents(ctx, tx, source, adapter, bodies); err != nil {
			return err
		}
		next := job
		switch {
		case job.Cursor != "":
			tx.Enqueue(next)
			return nil
		case job.Import:
			next.Import = false
			tx.Enqueue(next)
			return tx.MarkImported(ctx, s.Now(), source.BusinessID, source.ID)
		default:
			return tx.MarkCaughtUp(ctx, job.Until, source.BusinessID, source.ID)
		}
	})
}

// storeMissedEvents stores the events that are new. One that is already stored does not count as a repeat.
func (s *Service) storeMissedEvents(
	ctx context.Context, tx *store.Tx, source domain.Source, adapter provider.Provider, bodies []json.RawMessage,
) error {
	events := make([]domain.Event, len(bodies))
	ids := make([]string, len(bodies))
	for i, body := range bodies {
		events[i] = newEvent(source, adapter, provider.Webhook{Body: body, ReceivedAt: s.Now()})
		ids[i] = events[i].ExternalID
	}
	known, err := tx.ListKnownEventIDs(ctx, source.BusinessID, source.ID, ids)
	if err != nil {
		return fmt.Errorf("look for events already stored: %w", err)
	}
	for _, event := range slices.Backward(events) {
		if !slices.Contains(known, event.ExternalID) {
			if err := storeAndQueue(ctx, tx, event); err != nil {
				return err
			}
		}
	}
	return nil
}
