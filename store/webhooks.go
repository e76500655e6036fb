package store

import (
	"cmp"
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
)

// QueueMessages saves new webhooks, with one job for each of their endpoints.
func (tx *Tx) QueueMessages(ctx context.Context, messages ...domain.WebhookMessage) error {
	hasJob := map[string]bool{}
	err := runBatch(ctx, tx.InsertMessages, messages, func(m domain.WebhookMessage) InsertMessagesParams {
		if !hasJob[m.EndpointID] {
			hasJob[m.EndpointID] = true
			tx.Enqueue(queue.SendWebhooks{BusinessID: m.BusinessID, EndpointID: m.EndpointID})
		}
		m.ID = cmp.Or(m.ID, domain.NewID(domain.PrefixEvent))
		m.Status = domain.MessagePending
		m.DueAt = m.CreatedAt
		return InsertMessagesParams(m)
	})
	if err != nil {
		return fmt.Errorf("queue webhooks: %w", err)
	}
	return nil
}

// ListEndpoints lists webhook endpoints.
func (q *Queries) ListEndpoints(ctx context.Context, businessID string, page Page) ([]domain.WebhookEndpoint, error) {
	return listPage[domain.WebhookEndpoint](ctx, q, listFrom("webhook_endpoints t", businessID), page)
}

// ListMessages lists an endpoint's messages with that status, or all of them for "".
func (q *Queries) ListMessages(
	ctx context.Context, businessID, endpointID string, status domain.MessageStatus, page Page,
) ([]domain.WebhookMessage, error) {
	l := listFrom("webhook_messages t", businessID).where("t.endpoint_id = ?", endpointID)
	whereSet(l, "t.status = ?", status)
	return listPage[domain.WebhookMessage](ctx, q, l, page)
}
