package lifecycle

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
)

// queueWebhooks queues a message to each subscribed endpoint for entries that were just
// added to history. The messages commit together with the change.
func (c *change) queueWebhooks(ctx context.Context, entries []domain.History) error {
	if !slices.ContainsFunc(entries, func(entry domain.History) bool { return c.webhookType(entry) != "" }) {
		return nil
	}
	endpoints, err := c.tx.ListListeningEndpoints(ctx, c.business.ID)
	if err != nil {
		return fmt.Errorf("list the webhook endpoints: %w", err)
	}
	var messages []domain.WebhookMessage
	for _, endpoint := range endpoints {
		for _, entry := range entries {
			name := c.webhookType(entry)
			if name != "" && (len(endpoint.FilterTypes) == 0 || slices.Contains(endpoint.FilterTypes, name)) {
				messages = append(messages, domain.WebhookMessage{
					BusinessID: entry.BusinessID,
					EndpointID: endpoint.ID,
					Type:       name,
					SubjectID:  cmp.Or(entry.GrantID, entry.AccessID),
					PurchaseID: entry.PurchaseID,
					HistoryID:  entry.ID,
					CreatedAt:  entry.At,
				})
			}
		}
	}
	return c.tx.QueueMessages(ctx, messages...)
}

// webhookType returns the name of the webhook that an entry triggers, or "" if it triggers none.
func (c *change) webhookType(entry domain.History) string {
	kind := domain.WebhookTypeOf(entry.Step)
	// The access API does not show an access that has no product.
	if kind == nil || (kind.AboutAccess() && c.ledger.FindAccess(entry.AccessID).ProductID == "") {
		return ""
	}
	return kind.Name
}
