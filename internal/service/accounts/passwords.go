package accounts

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

const (
	// ResetLifetime is how long the link of a password reset works.
	ResetLifetime = time.Hour
	// maxResets is how many one address can ask for in that time.
	maxResets = 5
)

// ErrResetOver refuses the link of a reset that has expired or was used.
var ErrResetOver = domain.Refuse(domain.KindGone, "That link has expired or was already used. Ask for a new one.")

var errAccountChanged = domain.Refuse(domain.KindConflict, "This account was changed a moment ago. Try again.")

// lockUnchanged locks a user whose password was checked outside the transaction, unless it has changed since.
func lockUnchanged(ctx context.Context, tx *store.Tx, user domain.User) error {
	present, err := tx.LockUser(ctx, user.EmailKey)
	if err == nil && present.PasswordHash != user.PasswordHash {
		return errAccountChanged
	}
	return orOver(err, errAccountChanged)
}

// ChangePassword sets the member's password, and ends their other logins.
func (s *Service) ChangePassword(ctx context.Context, m Member, current, password string) error {
	var problems domain.Problems
	if !secrets.PasswordMatches(m.User.PasswordHash, current) {
		problems.Add("current_password", "That is not your password.")
	}
	return s.setPassword(ctx, m.User, password, m.Login.ID, problems)
}

// setPassword also ends every link to reset it, and every login but one. Of two
// changes that began from the same password, the second is refused.
func (s *Service) setPassword(ctx context.Context, user domain.User, password, keptLoginID string, problems domain.Problems) error {
	if problems.Password("password", password); len(problems) > 0 {
		return problems.Err()
	}
	hash := secrets.HashPassword(password)
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := lockUnchanged(ctx, tx, user); err != nil {
			return err
		}
		if err := tx.SetPassword(ctx, user.ID, hash); err != nil {
			return fmt.Errorf("save the password: %w", err)
		}
		if err := tx.ClosePasswordResets(ctx, user.EmailKey); err != nil {
			return fmt.Errorf("end the links to reset it: %w", err)
		}
		return tx.DeleteOtherLogins(ctx, user.ID, keptLoginID)
	})
}

// RequestReset mails a user a link to set a new password. For an unknown address
// it does the same work and gives the same answer, and the job then sends nothing.
func (s *Service) RequestReset(ctx context.Context, email string) error {
	var problems domain.Problems
	if problems.Email("email", email); len(problems) > 0 {
		return problems.Err()
	}
	now := s.Now()
	reset := store.InsertPasswordResetParams{
		ID: domain.NewID(domain.PrefixPasswordReset), EmailKey: domain.EmailKey(email), CreatedAt: now, ExpiresAt: now.Add(ResetLifetime),
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.LockSignInAddress(ctx, reset.EmailKey); err != nil {
			return fmt.Errorf("lock the address: %w", err)
		}
		asked, err := tx.CountPasswordResets(ctx, reset.EmailKey, now)
		if err != nil {
			return fmt.Errorf("count the resets: %w", err)
		}
		if asked >= maxResets {
			return domain.Refuse(domain.KindThrottled, "The limit is %d links an hour for one address. Use the newest, or try again later.", maxResets).
				OnField("email")
		}
		_, err = tx.GetUserByEmail(ctx, reset.EmailKey)
		if reset.Closed = store.IsMissing(err); err != nil && !reset.Closed {
			return fmt.Errorf("look up the user: %w", err)
		}
		tx.Enqueue(queue.SendPasswordReset{ResetID: reset.ID})
		return tx.InsertPasswordReset(ctx, reset)
	})
}

// PeekReset returns the user whose password a link would set, without using it up.
func (s *Service) PeekReset(ctx context.Context, token string) (domain.User, error) {
	id, err := s.Links.ReadPasswordReset(token)
	if err != nil {
		return domain.User{}, ErrResetOver
	}
	reset, err := s.DB.GetPasswordReset(ctx, id, s.Now())
	return reset.User, orOver(err, ErrResetOver)
}

// ResetPassword sets the password of a user that [Service.PeekReset] returned.
// That uses up the link, and ends all their logins.
func (s *Service) ResetPassword(ctx context.Context, user domain.User, password string) error {
	return s.setPassword(ctx, user, password, "", nil)
}

// ReplacePassword gives a user a random password and returns it, on the word of
// whoever runs the server. It ends all their logins.
func (s *Service) ReplacePassword(ctx context.Context, email string) (string, error) {
	user, err := s.DB.GetUserByEmail(ctx, domain.EmailKey(email))
	if err != nil {
		return "", orOver(err, domain.Refuse(domain.KindNotFound, "no account has the address %s", email))
	}
	businesses, err := s.DB.ListUserBusinesses(ctx, user.ID)
	if err != nil {
		return "", fmt.Errorf("list the user's businesses: %w", err)
	}
	password := rand.Text()
	if err := s.ResetPassword(ctx, user, password); err != nil {
		return "", err
	}
	for _, row := range businesses {
		entry := domain.AuditEntry{ActorKind: domain.ActorMerchant, ActorName: "Command line", Action: "grantline reset-password", Subjects: []string{user.Email}}
		if err := s.Audit(ctx, row.Business, entry); err != nil {
			return "", err
		}
	}
	return password, nil
}
