package notify

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/mail"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/email"
)

// SendInvitation mails the link of an invitation, unless it is over.
func (s *Service) SendInvitation(ctx context.Context, id string) error {
	invitation, err := s.DB.GetInvitation(ctx, id, s.Now())
	if err != nil {
		return store.OrNotFound(err, "invitation")
	}
	business, err := s.DB.GetBusiness(ctx, invitation.BusinessID)
	if err != nil {
		return fmt.Errorf("load the business: %w", err)
	}
	return s.sendToUser(ctx, id, business, invitation.Email, email.Invitation(business, invitation, s.Links.Invitation(invitation)))
}

// SendPasswordReset mails the link of a reset, unless it is over or the address was nobody's.
func (s *Service) SendPasswordReset(ctx context.Context, id string) error {
	reset, err := s.DB.GetPasswordReset(ctx, id, s.Now())
	if err != nil {
		return store.OrNotFound(err, "password reset")
	}
	// An account may belong to several businesses, so none of them is the sender.
	sender := domain.Business{Name: "Grantline"}
	return s.sendToUser(ctx, id, sender, reset.User.Email, email.PasswordReset(sender, s.Links.PasswordReset(id, reset.ExpiresAt), accounts.ResetLifetime))
}

func (s *Service) sendToUser(ctx context.Context, id string, from domain.Business, to string, content email.Content) error {
	if err := s.send(ctx, id, from, domain.Customer{Email: to}, content); !errors.Is(err, mail.ErrUndeliverable) {
		return err
	}
	return nil
}
