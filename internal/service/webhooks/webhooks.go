// Package webhooks manages merchants' endpoints and sends them signed messages.
//
// Package lifecycle queues the messages in the commit that causes them. One job
// at a time sends to an endpoint, so a slow one takes up one worker however much
// waits for it, and its rate limit holds across copies of the service.
package webhooks

import (
	"context"
	"log/slog"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/files"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/service/grantdetails"
	"github.com/grantline/grantline/store"
)

// retention is how long a message and its attempts are kept after the last one.
const retention = 30 * 24 * time.Hour

// Service carries out the use cases.
type Service struct {
	DB       *store.DB
	Files    files.Store
	Holdings *grantdetails.Reader
	Keyring  *secrets.Keyring
	// Encode writes a body in the JSON format of the APIs, which package views/wire defines.
	Encode func(event domain.WebhookEvent, link func(domain.File) (string, error)) ([]byte, error)
	// Client makes all requests to endpoints.
	Client *Client
	Logger *slog.Logger
	Now    domain.Clock
}

// SendTest queues a message of that type with sample data, whatever the
// endpoint's filter, and returns its id. It is tried once.
func (s *Service) SendTest(ctx context.Context, caller domain.Caller, endpointID, kind string) (string, error) {
	if domain.WebhookTypeNamed(kind) == nil {
		return "", domain.Invalid("type", "Choose a type of event.")
	}
	message := domain.WebhookMessage{
		ID:         domain.NewID(domain.PrefixEvent),
		BusinessID: caller.BusinessID,
		EndpointID: endpointID,
		Type:       kind,
		CreatedAt:  s.Now(),
	}
	err := s.onEnabled(ctx, caller, endpointID, func(tx *store.Tx) error { return tx.QueueMessages(ctx, message) })
	return message.ID, err
}

// Replay sends a message again under the same id, with a fresh round of retries.
func (s *Service) Replay(ctx context.Context, caller domain.Caller, endpointID, messageID string) error {
	return s.onEnabled(ctx, caller, endpointID, func(tx *store.Tx) error {
		tx.Enqueue(queue.SendWebhooks{BusinessID: caller.BusinessID, EndpointID: endpointID})
		found, err := tx.ReplayMessage(ctx, caller.BusinessID, endpointID, messageID, s.Now())
		if err == nil && found == 0 {
			return domain.NotFound("message")
		}
		return err
	})
}

// ReplayFailed replays every failed message of an endpoint, and returns how many there were.
func (s *Service) ReplayFailed(ctx context.Context, caller domain.Caller, endpointID string) (count int64, err error) {
	err = s.onEnabled(ctx, caller, endpointID, func(tx *store.Tx) error {
		tx.Enqueue(queue.SendWebhooks{BusinessID: caller.BusinessID, EndpointID: endpointID})
		count, err = tx.ReplayFailedMessages(ctx, caller.BusinessID, endpointID, s.Now())
		return err
	})
	return count, err
}

func (s *Service) onEnabled(
	ctx context.Context, caller domain.Caller, endpointID string, fn func(*store.Tx) error,
) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		endpoint, err := tx.GetEndpoint(ctx, caller.BusinessID, endpointID)
		if err != nil {
			return orNoEndpoint(err)
		}
		if endpoint.Disabled {
			return domain.Refuse(domain.KindConflict, "This endpoint is disabled. Enable it first.")
		}
		return fn(tx)
	})
}

// Prune deletes old messages, a batch at a time.
func (s *Service) Prune(ctx context.Context) error {
	for {
		pruned, err := s.DB.PruneMessages(ctx, s.Now().Add(-retention))
		if err != nil {
			return err
		}
		if pruned == 0 {
			return nil
		}
	}
}

func orNoEndpoint(err error) error { return store.OrNotFound(err, "webhook endpoint") }
