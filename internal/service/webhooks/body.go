package webhooks

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// Body writes a message as it would be sent now. Its status, reason and times
// are those of the event. Keys and links are today's, so a grant that has been
// revoked since gets no new download link.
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
		event.ShopifyCustomerID, event.ShopifyOrderID = about.shopify.CustomerID, about.shopify.OrderID
	case kind.Step == domain.StepKeyCreated:
		event.Grant = about.holding
	default:
		event.Grant = grantAsOf(about.holding, about.entry)
	}
	return s.Encode(event, func(f domain.File) (string, error) { return s.Files.Link(ctx, f) })
}

// subject is an entry of history with the access or the grant that it is about, as that is now.
type subject struct {
	entry   domain.History
	access  domain.Access
	shopify store.ListShopifyRefsRow
	holding domain.GrantDetails
}

func (s *Service) subjectOf(ctx context.Context, m domain.WebhookMessage, kind domain.WebhookType) (about subject, err error) {
	if m.IsTest() {
		return sample(m, kind.Step), nil
	}
	if about.entry, err = s.DB.GetHistoryEntry(ctx, m.BusinessID, m.PurchaseID, m.HistoryID); err != nil {
		return about, err
	}
	if !kind.AboutAccess() {
		about.holding, err = s.Holdings.Get(ctx, m.BusinessID, m.SubjectID)
		return about, err
	}
	if about.access, err = s.DB.GetAccess(ctx, m.BusinessID, m.SubjectID); err != nil {
		return about, err
	}
	refs, err := s.DB.ListShopifyRefs(ctx, m.BusinessID, []string{m.SubjectID})
	if len(refs) > 0 {
		about.shopify = refs[0]
	}
	return about, err
}

func grantAsOf(h domain.GrantDetails, entry domain.History) domain.GrantDetails {
	then := entry.Snapshot
	if h.Status != domain.GrantDelivered && h.Type == domain.TypeDigitalFiles {
		// The external link goes with the files.
		h.Entitlement.Config = nil
	}
	h.Status, h.Reason, h.UpdatedAt = domain.GrantStatus(then.Status), entry.Reason, entry.At
	h.DeliveredAt, h.RevokedAt, h.ErrorCode, h.ErrorMessage = then.DeliveredAt, then.RevokedAt, then.ErrorCode, then.ErrorMessage
	if h.Key != nil && (h.Status == domain.GrantPending || h.Key.CreatedAt.After(entry.At)) {
		h.Key = nil
	}
	return h
}

func accessAsOf(a domain.Access, entry domain.History) domain.Access {
	then := entry.Snapshot
	a.Status, a.Reason, a.UpdatedAt = domain.AccessStatus(then.Status), entry.Reason, entry.At
	a.RevokedAt, a.ExpiresAt, a.BundleExpiresAt = then.RevokedAt, then.ExpiresAt, nil
	a.Ruling, a.Note = a.Status, entry.Detail
	return a
}
