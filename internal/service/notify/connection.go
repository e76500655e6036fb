package notify

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/mail"
	"github.com/grantline/grantline/store"
)

// SendConnectionAlert tells a business's owners that a connection is broken, unless it has mended.
func (s *Service) SendConnectionAlert(ctx context.Context, businessID string, kind domain.IntegrationType) error {
	conn, err := s.DB.GetConnection(ctx, businessID, kind)
	if err != nil || conn.TroubleSince == nil {
		return store.OrNotFound(err, "connection")
	}
	business, err := s.DB.GetBusiness(ctx, businessID)
	if err != nil {
		return fmt.Errorf("load the business: %w", err)
	}
	content := s.Templates.ConnectionAlert(business, conn)
	return s.tellOwners(ctx, fmt.Sprintf("alert_%s_%d", kind, conn.TroubleSince.UnixMicro()), business, content)
}

func (s *Service) tellOwners(ctx context.Context, id string, business domain.Business, content domain.MailContent) error {
	owners, err := s.DB.ListOwnerEmails(ctx, business.LiveID)
	if err != nil {
		return fmt.Errorf("load the owners: %w", err)
	}
	for i, address := range owners {
		if err := s.send(ctx, fmt.Sprintf("%s_%d", id, i), business, domain.Customer{Email: address}, content); err != nil && !errors.Is(err, mail.ErrUndeliverable) {
			return err
		}
	}
	return nil
}
