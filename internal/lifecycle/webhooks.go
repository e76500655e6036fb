package lifecycle

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
)

// queueWebhooks tells the endpoints that listen of entries just added to
// history. The messages commit with the change, or not at all.
func (c *change) queueWebhooks(ctx context.Context, entries []domain.History) error {
	var events []domain.WebhookMessage
	for _, entry := range entries {
		kind := domain.WebhookTypeOf(entry.Step)
		// An access that only carries a grant without a product is no part of the access API.
		if kind == nil || (kind.AboutAccess() && c.ledger.FindAccess(entry.AccessID).ProductID == "") {
			continue
		}
		events = append(events, domain.WebhookMessage{
			BusinessID: entry.BusinessID, Type: kind.Name, SubjectID: cmp.Or(entry.GrantID, entry.AccessID),
			PurchaseID: entry.PurchaseID, HistoryID: entry.ID, CreatedAt: entry.At,
		})
	}
	if len(events) == 0 {
		return nil
	}
	endpoints, err := c.tx.ListListeningEndpoints(ctx, c.business.ID)
	if err != nil {
		return fmt.Errorf("list the webhook endpoints: %w", err)
	}
	var messages []domain.WebhookMessage
	for _, endpoint := range endpoints {
		for _, message := range events {
			if len(endpoint.FilterTypes) == 0 || slices.Contains(endpoint.FilterTypes, message.Type) {
				message.EndpointID = endpoint.ID
				messages = append(messages, message)
			}
		}
	}
	return c.tx.QueueMessages(ctx, messages...)
}
