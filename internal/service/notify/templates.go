package notify

import (
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// Templates renders the e-mails. Package views/email implements it.
type Templates interface {
	// SignIn has no code when the merchant asked for the link.
	SignIn(business domain.Business, signIn domain.SignIn, code string) domain.MailContent
	// Delivery is about live grants of one purchase. rotated holds when a grant's key was last replaced.
	Delivery(business domain.Business, grants []domain.GrantDetails, rotated map[string]time.Time) domain.MailContent
	Invitation(business domain.Business, invitation domain.Invitation) domain.MailContent
	PasswordReset(sender domain.Business, link string, lifetime time.Duration) domain.MailContent
	ConnectionAlert(business domain.Business, connection domain.Connection) domain.MailContent
	Digest(business domain.Business, alerts []domain.Alert, now time.Time) domain.MailContent
}
