package notify

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// SendConnectionAlert tells a business's owners that a connection is broken, unless it works
// again or was removed.
func (s *Service) SendConnectionAlert(ctx context.Context, businessID string, kind domain.IntegrationType) error {
	conn, err := s.DB.GetConnection(ctx, businessID, kind)
	if store.IsMissing(err) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("load the connection: %w", err)
	}
	if conn.TroubleSince == nil {
		return nil
	}
	business, err := s.DB.GetBusiness(ctx, businessID)
	if err != nil {
		return fmt.Errorf("load the business: %w", err)
	}
	content := s.Templates.ConnectionAlert(business, conn)
	return s.sendToOwners(ctx, fmt.Sprintf("alert_%s_%d", kind, conn.TroubleSince.UnixMicro()), business, content)
}

// sendToOwners tries every owner. It asks for a retry only if no owner has the e-mail,
// because a retry would send it again to those who have.
func (s *Service) sendToOwners(
	ctx context.Context, id string, business domain.Business, content domain.MailContent,
) error {
	owners, err := s.DB.ListOwnerEmails(ctx, business.LiveID)
	if err != nil {
		return fmt.Errorf("load the owners: %w", err)
	}
	sent := false
	retryable := map[string]error{}
	for i, address := range owners {
		mailID := fmt.Sprintf("%s_%d", id, i)
		err := s.send(ctx, mailID, business, domain.Customer{Email: address}, content)
		switch {
		case err == nil:
			sent = true
		case isFinal(err):
			s.logDropped(ctx, mailID, err.Error())
		default:
			retryable[mailID] = err
		}
	}
	if !sent {
		return errors.Join(slices.Collect(maps.Values(retryable))...)
	}
	for mailID, err := range retryable {
		s.logDropped(ctx, mailID, err.Error())
	}
	return nil
}
