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
	if !slices.ContainsFunc(entries, func(entry domain.History) bool { return c.webhookType(entry) != "" }) {
		return nil
	}
	// After this query the entries have their ids.
	endpoints, err := c.tx.ListListeningEndpoints(ctx, c.business.ID)
	if err != nil {
		return fmt.Errorf("list the webhook endpoints: %w", err)
	}
	var messages []domain.WebhookMessage
	for _, endpoint := range endpoints {
		for _, entry := range entries {
			if name := c.webhookType(entry); name != "" && (len(endpoint.FilterTypes) == 0 || slices.Contains(endpoint.FilterTypes, name)) {
				messages = append(messages, domain.WebhookMessage{
					BusinessID: entry.BusinessID, EndpointID: endpoint.ID, Type: name, SubjectID: cmp.Or(entry.GrantID, entry.AccessID),
					PurchaseID: entry.PurchaseID, HistoryID: entry.ID, CreatedAt: entry.At,
				})
			}
		}
	}
	return c.tx.QueueMessages(ctx, messages...)
}

// webhookType names the webhook that tells of an entry, or is "" if none does.
func (c *change) webhookType(entry domain.History) string {
	kind := domain.WebhookTypeOf(entry.Step)
	// An access that only carries a grant without a product is no part of the access API.
	if kind == nil || (kind.AboutAccess() && c.ledger.FindAccess(entry.AccessID).ProductID == "") {
		return ""
	}
	return kind.Name
}
