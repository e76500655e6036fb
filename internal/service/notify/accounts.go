package notify

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/store"
)

// SendInvitation mails the link of an invitation, unless it is no longer open.
func (s *Service) SendInvitation(ctx context.Context, id string) error {
	invitation, err := s.DB.GetInvitation(ctx, id, s.Now())
	if store.IsMissing(err) {
		s.logDropped(ctx, id, "the invitation has expired, or was used or withdrawn")
		return nil
	}
	if err != nil {
		return fmt.Errorf("load the invitation: %w", err)
	}
	business, err := s.DB.GetBusiness(ctx, invitation.BusinessID)
	if err != nil {
		return fmt.Errorf("load the business: %w", err)
	}
	content := s.Templates.Invitation(business, invitation)
	return s.sendOrDrop(ctx, id, business, domain.Customer{Email: invitation.Email}, content)
}

// SendPasswordReset mails the link of a reset, unless it is no longer open or the address has no account.
func (s *Service) SendPasswordReset(ctx context.Context, id string) error {
	reset, err := s.DB.GetPasswordReset(ctx, id, s.Now())
	if store.IsMissing(err) {
		s.logDropped(ctx, id, "the password reset has expired or was closed, or the address has no account")
		return nil
	}
	if err != nil {
		return fmt.Errorf("load the password reset: %w", err)
	}
	// An account may belong to several businesses, so none of them is the sender.
	sender := domain.Business{Name: "Grantline"}
	content := s.Templates.PasswordReset(sender, s.Links.PasswordReset(id, reset.ExpiresAt), accounts.ResetLifetime)
	return s.sendOrDrop(ctx, id, sender, domain.Customer{Email: reset.User.Email}, content)
}
