package inbox

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// Receive verifies and stores a provider's webhook. When it returns nil the
// event is committed with the job that will apply it, or was a repeat.
func (s *Service) Receive(ctx context.Context, sourceID string, webhook provider.Webhook) error {
	source, err := s.DB.GetSourceForHook(ctx, sourceID)
	if err != nil {
		return store.OrNotFound(err, "source")
	}
	adapter, err := s.providerOf(source.Provider)
	if err != nil {
		return err
	}
	if err := s.verify(ctx, source, adapter, webhook); err != nil {
		return err
	}

	event := newEvent(source, adapter, webhook)
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		if slices.Contains(source.UnconfirmedEvents, event.Type) {
			if _, err := tx.ConfirmSourceEvents(ctx, event.Type, source.BusinessID, source.ID); err != nil {
				return fmt.Errorf("confirm the type of event: %w", err)
			}
		}
		return storeAndQueue(ctx, tx, event)
	})
}

// newEvent builds the event to store. If it has no usable id, a hash of its content is used.
func newEvent(source domain.Source, adapter provider.Provider, webhook provider.Webhook) domain.Event {
	envelope := adapter.Identify(webhook)
	if id := envelope.ID; id == "" || id != domain.CleanLine(id, domain.MaxExternalID) {
		envelope.ID = fmt.Sprintf("%x", sha256.Sum256(append([]byte(id+envelope.Type), webhook.Body...)))
	}
	return domain.Event{
		ID:         domain.NewID(domain.PrefixEvent),
		BusinessID: source.BusinessID,
		SourceID:   source.ID,
		Provider:   source.Provider,
		ExternalID: envelope.ID,
		Type:       domain.CleanLine(envelope.Type, domain.MaxName),
		Payload:    webhook.Body,
		SentAt:     envelope.SentAt,
		Test:       envelope.Test,
		Outcome:    domain.OutcomeReceived,
		ReceivedAt: webhook.ReceivedAt,
	}
}

// storeAndQueue stores an event with the job that will apply it, or counts a repeat.
func storeAndQueue(ctx context.Context, tx *store.Tx, event domain.Event) error {
	storedID, err := storeEvent(ctx, tx, event)
	if err == nil && storedID == event.ID {
		tx.Enqueue(queue.ApplyEvent{BusinessID: event.BusinessID, EventID: event.ID})
	}
	return err
}

func (s *Service) verify(
	ctx context.Context, source domain.Source, adapter provider.Provider, webhook provider.Webhook,
) error {
	accepted := [][]byte{source.Secret}
	if source.AcceptsOldSecret(webhook.ReceivedAt) {
		accepted = append(accepted, source.OldSecret)
	}
	for _, sealed := range accepted {
		if len(sealed) == 0 {
			continue
		}
		secret, err := s.Keyring.Open(source.ID, sealed)
		if err != nil {
			return err
		}
		if adapter.Verify(secret, webhook) {
			return nil
		}
	}
	if err := s.countRejection(ctx, source, webhook.ReceivedAt); err != nil {
		return err
	}
	return domain.Refuse(domain.KindUnauthorized,
		"The signature does not match this source’s secret, or the delivery is too old.")
}

// storeEvent returns the id of the first copy of the event, which is its own if it is new.
func storeEvent(ctx context.Context, tx *store.Tx, e domain.Event) (string, error) {
	id, err := tx.ReceiveEvent(ctx, store.ReceiveEventParams{
		ID:         e.ID,
		BusinessID: e.BusinessID,
		SourceID:   e.SourceID,
		Provider:   e.Provider,
		ExternalID: e.ExternalID,
		Type:       e.Type,
		Payload:    store.NotNil(e.Payload),
		SentAt:     e.SentAt,
		Outcome:    e.Outcome,
		Cause:      e.Cause,
		ReceivedAt: e.ReceivedAt,
		Test:       e.Test,
	})
	if err != nil {
		return "", fmt.Errorf("store the event: %w", err)
	}
	return id, nil
}
