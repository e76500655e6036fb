package webhooks

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// Body encodes a message as it would be sent now. Its status, reason and times
// are those of the event. Keys and links are the current ones, so a grant that has
// been revoked since gets no new download link.
func (s *Service) Body(ctx context.Context, business domain.Business, message domain.WebhookMessage) ([]byte, error) {
	kind := domain.WebhookTypeNamed(message.Type)
	if kind == nil {
		return nil, fmt.Errorf("this build does not know the type of event %q", message.Type)
	}
	about, err := s.subjectOf(ctx, message, *kind)
	if err != nil {
		return nil, fmt.Errorf("load what the message tells of: %w", err)
	}
	event := domain.WebhookEvent{Business: business, Message: message, Type: *kind}
	switch {
	case kind.AboutAccess():
		event.Access = accessAsOf(about.access, about.entry)
		event.ShopifyCustomerID = about.shopify.CustomerID
		event.ShopifyOrderID = about.shopify.OrderID
	case kind.Step == domain.StepKeyCreated:
		event.Grant = about.grant
	default:
		event.Grant = grantAsOf(about.grant, about.entry)
	}
	return s.Encode(event, func(f domain.File) (string, error) { return s.Files.Link(ctx, f) })
}

// subject is a history entry with the current state of the access or grant that it is about.
type subject struct {
	entry   domain.History
	access  domain.Access
	shopify store.ListShopifyRefsRow
	grant   domain.GrantDetails
}

func (s *Service) subjectOf(
	ctx context.Context, m domain.WebhookMessage, kind domain.WebhookType,
) (about subject, err error) {
	if m.IsTest() {
		return sample(m, kind.Step), nil
	}
	about.entry, err = s.DB.GetHistoryEntry(ctx, m.BusinessID, m.PurchaseID, m.HistoryID)
	if err != nil {
		return about, err
	}
	if !kind.AboutAccess() {
		about.grant, err = s.Holdings.Get(ctx, m.BusinessID, m.SubjectID)
		return about, err
	}
	about.access, err = s.DB.GetAccess(ctx, m.BusinessID, m.SubjectID)
	if err != nil {
		return about, err
	}
	refs, err := s.DB.ListShopifyRefs(ctx, m.BusinessID, []string{m.SubjectID})
	if len(refs) > 0 {
		about.shopify = refs[0]
	}
	return about, err
}

func grantAsOf(grant domain.GrantDetails, entry domain.History) domain.GrantDetails {
	then := entry.Snapshot
	if grant.Status != domain.GrantDelivered && grant.Type == domain.TypeDigitalFiles {
		// Hide the external link, as the files are hidden.
		grant.Entitlement.Config = nil
	}
	grant.Status = domain.GrantStatus(then.Status)
	grant.Reason = entry.Reason
	grant.UpdatedAt = entry.At
	grant.DeliveredAt = then.DeliveredAt
	grant.RevokedAt = then.RevokedAt
	grant.ErrorCode = then.ErrorCode
	grant.ErrorMessage = then.ErrorMessage
	if grant.Key != nil && (grant.Status == domain.GrantPending || grant.Key.CreatedAt.After(entry.At)) {
		grant.Key = nil
	}
	return grant
}

func accessAsOf(a domain.Access, entry domain.History) domain.Access {
	then := entry.Snapshot
	a.Status = domain.AccessStatus(then.Status)
	a.Reason = entry.Reason
	a.UpdatedAt = entry.At
	a.RevokedAt = then.RevokedAt
	a.ExpiresAt = then.ExpiresAt
	a.BundleExpiresAt = nil
	a.Ruling = a.Status
	a.Note = entry.Detail
	return a
}
