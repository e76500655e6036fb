package accounts

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

const (
	invitationLifetime = 7 * 24 * time.Hour
	maxInvitations     = 100
)

// ErrInvitationOver refuses an invitation that has expired, or was used or withdrawn.
var ErrInvitationOver = domain.Refuse(domain.KindGone,
	"That invitation has expired, or was used or withdrawn. Ask an owner of the business for a new one.")

// Invite e-mails a link to join the member's business. It does not check whether the
// address has an account.
func (s *Service) Invite(ctx context.Context, m Member, email string, role domain.Role) error {
	var problems domain.Problems
	problems.Email("email", email)
	checkRole(&problems, role)
	if len(problems) > 0 {
		return problems.Err()
	}
	now := s.Now()
	invitation := store.SaveInvitationParams{
		ID:         domain.NewID(domain.PrefixInvitation),
		BusinessID: m.Business.LiveID,
		Email:      email,
		EmailKey:   domain.EmailKey(email),
		Role:       role,
		InvitedBy:  m.User.Email,
		CreatedAt:  now,
		ExpiresAt:  now.Add(invitationLifetime),
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		teammates, err := lockTeam(ctx, tx, invitation.BusinessID)
		if err != nil {
			return err
		}
		isInvitee := func(t domain.Teammate) bool { return domain.EmailKey(t.Email) == invitation.EmailKey }
		if slices.ContainsFunc(teammates, isInvitee) {
			return domain.Invalid("email", "This address is on the team already.")
		}
		open, err := tx.ListInvitations(ctx, invitation.BusinessID, now)
		if err != nil {
			return fmt.Errorf("count the invitations: %w", err)
		}
		if len(open) >= maxInvitations {
			return domain.Invalid("email", "At most %d invitations can be open. Withdraw one first.", maxInvitations)
		}
		tx.Enqueue(queue.SendInvitation{InvitationID: invitation.ID})
		return tx.SaveInvitation(ctx, invitation)
	})
}

// WithdrawInvitation ends an invitation's link, and returns the address that it was for.
func (s *Service) WithdrawInvitation(ctx context.Context, liveID, id string) (string, error) {
	invitation, err := s.DB.DeleteInvitation(ctx, liveID, id)
	return invitation.Email, store.OrNotFound(err, "invitation")
}

// PeekInvitation returns what a link offers, without using it up.
func (s *Service) PeekInvitation(ctx context.Context, token string) (domain.Invitation, error) {
	id, err := s.Links.ReadInvitation(token)
	if err != nil {
		return domain.Invitation{}, ErrInvitationOver
	}
	invitation, err := s.DB.GetInvitation(ctx, id, s.Now())
	return invitation, ifMissing(err, ErrInvitationOver)
}

// Join accepts an invitation that [Service.PeekInvitation] returned. If the address has an
// account, password must be its password, so an invitation alone never gives access to an
// existing account. Otherwise Join creates an account with that password.
func (s *Service) Join(ctx context.Context, invitation domain.Invitation, password string) error {
	var problems domain.Problems
	problems.Password("password", password)
	if len(problems) > 0 {
		return problems.Err()
	}
	user, err := s.DB.FindUserByAddress(ctx, invitation.Email)
	isNew := store.IsMissing(err)
	switch {
	case isNew:
		user = domain.User{
			ID: domain.NewID(domain.PrefixUser), Email: invitation.Email, EmailKey: domain.EmailKey(invitation.Email),
			PasswordHash: secrets.HashPassword(password), CreatedAt: s.Now(),
		}
	case err != nil:
		return fmt.Errorf("look up the user: %w", err)
	case !secrets.PasswordMatches(user.PasswordHash, password):
		return domain.Invalid("password", "That is not the password of this address.")
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.LockBusiness(ctx, invitation.BusinessID); err != nil {
			return fmt.Errorf("lock the business: %w", err)
		}
		_, err = tx.DeleteInvitation(ctx, invitation.BusinessID, invitation.ID)
		if err != nil {
			return ifMissing(err, ErrInvitationOver)
		}
		if isNew {
			err = tx.InsertUser(ctx, store.InsertUserParams(user))
		} else {
			err = lockUnchanged(ctx, tx, user)
		}
		if store.IsDuplicate(err, "users_email_key_key") {
			return errAccountChanged
		}
		if err != nil {
			return err
		}
		return tx.InsertMembership(ctx, user.ID, invitation.BusinessID, invitation.Role)
	})
}

// ifMissing returns replacement if err means that a row was not found, and otherwise err.
func ifMissing(err, replacement error) error {
	if store.IsMissing(err) {
		return replacement
	}
	return err
}
