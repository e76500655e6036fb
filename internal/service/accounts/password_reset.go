package accounts

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

const (
	// ResetLifetime is how long the link of a password reset works.
	ResetLifetime = time.Hour
	// maxResets is how many resets one address can request in that time.
	maxResets = 5
)

// ErrResetOver refuses the link of a reset that has expired or was used.
var ErrResetOver = domain.Refuse(domain.KindGone, "That link has expired or was already used. Ask for a new one.")

// RequestReset e-mails a user a link to set a new password. For an unknown address it does
// the same work and returns the same result, and the job then sends nothing.
func (s *Service) RequestReset(ctx context.Context, email string) error {
	var problems domain.Problems
	problems.Email("email", email)
	if len(problems) > 0 {
		return problems.Err()
	}
	now := s.Now()
	reset := store.InsertPasswordResetParams{
		ID:        domain.NewID(domain.PrefixPasswordReset),
		EmailKey:  domain.EmailKey(email),
		CreatedAt: now,
		ExpiresAt: now.Add(ResetLifetime),
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.LockSignInAddress(ctx, reset.EmailKey); err != nil {
			return fmt.Errorf("lock the address: %w", err)
		}
		requests, err := tx.CountPasswordResets(ctx, reset.EmailKey, now)
		if err != nil {
			return fmt.Errorf("count the resets: %w", err)
		}
		if requests >= maxResets {
			return domain.Refuse(domain.KindThrottled,
				"The limit is %d links an hour for one address. Use the newest, or try again later.", maxResets).
				OnField("email")
		}
		_, err = tx.GetUserByEmail(ctx, reset.EmailKey)
		reset.Closed = store.IsMissing(err)
		if err != nil && !reset.Closed {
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
	return reset.User, ifMissing(err, ErrResetOver)
}

// ResetPassword sets the password of a user that [Service.PeekReset] returned.
// That uses up the link, and ends all their logins.
func (s *Service) ResetPassword(ctx context.Context, user domain.User, password string) error {
	return s.setPassword(ctx, user, password, "", nil)
}

// ReplacePassword gives a user a random password and returns it. It is for the server's
// operator, and needs no other proof. It ends all the user's logins.
func (s *Service) ReplacePassword(ctx context.Context, email string) (string, error) {
	user, err := s.DB.FindUserByAddress(ctx, email)
	if err != nil {
		return "", ifMissing(err, domain.Refuse(domain.KindNotFound, "no account has the address %s", email))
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
		entry := domain.AuditEntry{
			ActorKind: domain.ActorMerchant,
			ActorName: "Command line",
			Action:    "grantline reset-password",
			Subjects:  []string{user.Email},
		}
		if err := s.Audit(ctx, row.Business, entry); err != nil {
			return "", err
		}
	}
	return password, nil
}
