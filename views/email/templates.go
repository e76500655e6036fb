package email

import (
	"context"
	"io"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/views/words"
)

// Templates builds each kind of e-mail from plain values, for the service that sends them.
type Templates struct {
	Links        *links.Builder
	Integrations integration.Registry
	// ImageBase is the origin that the logo is loaded from. A preview on our own page leaves it empty.
	ImageBase string
}

// SignIn is the link, and perhaps the code, that opens a portal.
func (t Templates) SignIn(business domain.Business, signIn domain.SignIn, code string) domain.MailContent {
	return t.branded(business, SignIn{
		Business: business,
		Link:     t.Links.SignIn(signIn),
		Code:     code,
		Lifetime: signIn.ExpiresAt.Sub(signIn.CreatedAt),
	})
}

// Delivery tells a customer about one or more live grants of one purchase.
func (t Templates) Delivery(
	business domain.Business, grants []domain.GrantDetails, rotated map[string]time.Time,
) domain.MailContent {
	return t.branded(business, Delivery{
		Business:     business,
		Customer:     grants[0].Customer,
		Products:     words.ProductNames(grants),
		Holdings:     grants,
		Rotated:      rotated,
		Integrations: t.Integrations,
		PortalURL:    t.Links.Portal(business.ID),
		KeysURL:      t.Links.Base + links.KeysPath(business.ID, grants[0].PurchaseID),
		DownloadURL:  t.Links.For(grants[0]).MailedDownload,
	})
}

// Invitation asks someone to join a business's team.
func (t Templates) Invitation(business domain.Business, invitation domain.Invitation) domain.MailContent {
	return t.branded(business, Invitation(business, invitation, t.Links.Invitation(invitation)))
}

// PasswordReset is the link that sets a new password.
func (t Templates) PasswordReset(sender domain.Business, link string, lifetime time.Duration) domain.MailContent {
	return t.branded(sender, PasswordReset(sender, link, lifetime))
}

// ConnectionAlert tells the owners that a platform connection is broken.
func (t Templates) ConnectionAlert(business domain.Business, connection domain.Connection) domain.MailContent {
	return t.branded(business, ConnectionAlert{
		Business:   business,
		Platform:   t.Integrations.Describe(connection.Type).Label,
		Connection: connection,
		Link:       t.Links.Base + links.ConnectionPath(connection.Type),
	})
}

// Digest tells the owners what still needs their attention.
func (t Templates) Digest(business domain.Business, alerts []domain.Alert, now time.Time) domain.MailContent {
	return t.branded(business, Digest{
		Business: business,
		Troubles: alerts,
		Now:      now,
		Link:     t.Links.Base + "/dashboard",
	})
}

func (t Templates) branded(business domain.Business, content Content) domain.MailContent {
	return domain.MailContent{
		Subject: content.Subject(),
		Text:    content.Text(),
		WriteHTML: func(ctx context.Context, w io.Writer) error {
			return content.HTML().Render(WithBrand(ctx, business, t.ImageBase), w)
		},
	}
}
