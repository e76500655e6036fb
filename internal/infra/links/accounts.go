package links

import (
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// Invitation is the link that joins a team. Opening it does not use up the invitation.
func (b *Builder) Invitation(invitation domain.Invitation) string {
	return b.Dashboard() + "/join?token=" + b.Keyring.Sign("invitation", invitation.ExpiresAt, invitation.ID)
}

// ReadInvitation returns the invitation that a token stands for.
func (b *Builder) ReadInvitation(token string) (id string, err error) {
	err = b.Keyring.Verify("invitation", token, b.Now(), &id)
	return id, err
}

// PasswordReset is the link that sets a new password. Opening it does not use up the reset.
func (b *Builder) PasswordReset(id string, expires time.Time) string {
	return b.Dashboard() + "/reset-password?token=" + b.Keyring.Sign("password reset", expires, id)
}

// ReadPasswordReset returns the reset that a token stands for.
func (b *Builder) ReadPasswordReset(token string) (id string, err error) {
	err = b.Keyring.Verify("password reset", token, b.Now(), &id)
	return id, err
}
