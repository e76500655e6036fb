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
var ErrInvitationOver = domain.Refuse(domain.KindGone, "That invitation has expired, or was used or withdrawn. Ask an owner of the business for a new one.")

// Invite mails an address a link to join the member's business. It does not
// look at whether the address has an account.
func (s *Service) Invite(ctx context.Context, m Member, email string, role domain.Role) error {
	var problems domain.Problems
	problems.Email("email", email)
	if checkRole(&problems, role); len(problems) > 0 {
		return problems.Err()
	}
	now := s.Now()
	invitation := store.SaveInvitationParams{
		ID: domain.NewID(domain.PrefixInvitation), BusinessID: m.Business.LiveID, Email: email, EmailKey: domain.EmailKey(email),
		Role: role, InvitedBy: m.User.Email, CreatedAt: now, ExpiresAt: now.Add(invitationLifetime),
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		mates, err := lockTeam(ctx, tx, invitation.BusinessID)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(mates, func(mate domain.Teammate) bool { return domain.EmailKey(mate.Email) == invitation.EmailKey }) {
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
	return invitation, orOver(err, ErrInvitationOver)
}

// Join uses up an invitation that [Service.PeekInvitation] returned. The
// password is that of the address's account, or else becomes that of a new one:
// an invitation never opens an account that exists.
func (s *Service) Join(ctx context.Context, invitation domain.Invitation, password string) error {
	var problems domain.Problems
	if problems.Password("password", password); len(problems) > 0 {
		return problems.Err()
	}
	user, err := s.DB.GetUserByEmail(ctx, invitation.EmailKey)
	isNew := store.IsMissing(err)
	switch {
	case isNew:
		user = domain.User{
			ID: domain.NewID(domain.PrefixUser), Email: invitation.Email, EmailKey: invitation.EmailKey,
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
		if _, err = tx.DeleteInvitation(ctx, invitation.BusinessID, invitation.ID); err != nil {
			return orOver(err, ErrInvitationOver)
		}
		if !isNew {
			err = lockUnchanged(ctx, tx, user)
		} else if err = tx.InsertUser(ctx, store.InsertUserParams(user)); store.IsDuplicate(err, "users_email_key_key") {
			err = errAccountChanged
		}
		if err != nil {
			return err
		}
		return tx.InsertMembership(ctx, user.ID, invitation.BusinessID, invitation.Role)
	})
}

func orOver(err, over error) error {
	if store.IsMissing(err) {
		return over
	}
	return err
}
