package accounts

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/store"
)

var errAccountChanged = domain.Refuse(domain.KindConflict, "This account was changed a moment ago. Try again.")

// lockUnchanged locks a user whose password was checked outside the transaction. It returns
// errAccountChanged if the password has changed since.
func lockUnchanged(ctx context.Context, tx *store.Tx, user domain.User) error {
	current, err := tx.LockUser(ctx, user.EmailKey)
	if err == nil && current.PasswordHash != user.PasswordHash {
		return errAccountChanged
	}
	return ifMissing(err, errAccountChanged)
}

// ChangePassword sets the member's password, and ends their other logins.
func (s *Service) ChangePassword(ctx context.Context, m Member, current, password string) error {
	var problems domain.Problems
	if !secrets.PasswordMatches(m.User.PasswordHash, current) {
		problems.Add("current_password", "That is not your password.")
	}
	return s.setPassword(ctx, m.User, password, m.Login.ID, problems)
}

// setPassword saves a password, closes the user's reset links, and ends every login except
// keptLoginID. If two changes start from the same old password, the second is refused.
func (s *Service) setPassword(
	ctx context.Context, user domain.User, password, keptLoginID string, problems domain.Problems,
) error {
	problems.Password("password", password)
	if len(problems) > 0 {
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
