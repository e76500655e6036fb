package inbox

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
)

func queueTieBreaks(tx *store.Tx, adapter provider.Provider, event domain.Event, ties []lifecycle.Tie) {
	if _, canFetch := adapter.(provider.SubscriptionFetcher); !canFetch {
		return
	}
	for _, tie := range ties {
		tx.Enqueue(queue.BreakTie{
			BusinessID:     event.BusinessID,
			SourceID:       event.SourceID,
			Provider:       string(event.Provider),
			SubscriptionID: tie.SubscriptionID,
			At:             tie.At,
		})
	}
}

// BreakTie reads a subscription for which two different events have the same time, and
// stores the answer as one more event. Until then the rule for ties decides.
func (s *Service) BreakTie(ctx context.Context, job queue.BreakTie) error {
	source, err := s.DB.GetSourceOrSuccessor(ctx, job.BusinessID, domain.Provider(job.Provider), job.SourceID)
	if store.IsMissing(err) || (err == nil && len(source.APIKey) == 0) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("load the source: %w", err)
	}
	apiKey, err := s.Keyring.Open(source.ID, source.APIKey)
	if err != nil {
		return err
	}
	adapter, err := s.providerOf(source.Provider)
	if err != nil {
		return err
	}
	body, err := adapter.(provider.SubscriptionFetcher).FetchSubscription(ctx, apiKey, job.SubscriptionID, job.At)
	if failure, ok := errors.AsType[*provider.APIError](err); ok && failure.Lasting {
		return s.DB.SetCatchUpError(ctx, source.BusinessID, source.ID, failure.Message)
	}
	if err != nil {
		return err
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		return s.storeMissedEvents(ctx, tx, source, adapter, []json.RawMessage{body})
	})
}
