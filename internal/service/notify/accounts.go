package notify

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/mail"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/store"
)

// SendInvitation mails the link of an invitation, unless it is no longer open.
func (s *Service) SendInvitation(ctx context.Context, id string) error {
	invitation, err := s.DB.GetInvitation(ctx, id, s.Now())
	if err != nil {
		return store.OrNotFound(err, "invitation")
	}
	business, err := s.DB.GetBusiness(ctx, invitation.BusinessID)
	if err != nil {
		return fmt.Errorf("load the business: %w", err)
	}
	return s.sendToUser(ctx, id, business, invitation.Email, s.Templates.Invitation(business, invitation))
}

// SendPasswordReset mails the link of a reset, unless it is no longer open or the address has no account.
func (s *Service) SendPasswordReset(ctx context.Context, id string) error {
	reset, err := s.DB.GetPasswordReset(ctx, id, s.Now())
	if err != nil {
		return store.OrNotFound(err, "password reset")
	}
	// An account may belong to several businesses, so none of them is the sender.
	sender := domain.Business{Name: "Grantline"}
	content := s.Templates.PasswordReset(sender, s.Links.PasswordReset(id, reset.ExpiresAt), accounts.ResetLifetime)
	return s.sendToUser(ctx, id, sender, reset.User.Email, content)
}

func (s *Service) sendToUser(
	ctx context.Context, id string, from domain.Business, to string, content domain.MailContent,
) error {
	if err := s.send(ctx, id, from, domain.Customer{Email: to}, content); !errors.Is(err, mail.ErrUndeliverable) {
		return err
	}
	return nil
}
