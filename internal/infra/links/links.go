// Package links builds every absolute link of ours from the base URL, never
// from a request, and reads the signed ones back.
package links

import (
	"encoding/hex"
	"net/url"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
)

// Lifetimes of links.
const (
	// FileLifetime is how long a link to a file's content works.
	FileLifetime = 15 * time.Minute
	// MailedLifetime is how long a download button in an e-mail works without
	// signing in. It limits how long a forwarded message gives access.
	MailedLifetime = 30 * 24 * time.Hour
)

// Builder makes and reads links.
type Builder struct {
	// Base has a scheme and a host, and no trailing slash.
	Base    string
	Keyring *secrets.Keyring
	Now     domain.Clock

	generation int32
}

// Secure reports whether the service is reached over HTTPS.
func (b *Builder) Secure() bool { return strings.HasPrefix(b.Base, "https://") }

// Dashboard is the merchant's front page.
func (b *Builder) Dashboard() string { return b.Base + "/dashboard" }

// SetupToken opens the set-up page for as long as there is no user.
func (b *Builder) SetupToken() string { return hex.EncodeToString(b.Keyring.MAC("setup", "")[:16]) }

// Setup is the link printed at the first start.
func (b *Builder) Setup() string { return b.Dashboard() + "/setup?token=" + b.SetupToken() }

// Hook is where a source's provider sends its webhooks.
func (b *Builder) Hook(sourceID string) string { return b.Base + "/hooks/" + sourceID }

// PortalPath is the path of a business's portal.
func PortalPath(businessID string) string { return "/portal/" + businessID }

// Portal is a business's portal.
func (b *Builder) Portal(businessID string) string { return b.Base + PortalPath(businessID) }

// KeysPath is the path of the portal's list of a purchase's license keys.
func KeysPath(businessID, purchaseID string) string {
	return PortalPath(businessID) + "/orders/" + purchaseID + "/keys"
}

// SignIn is the link of a portal sign-in. Opening it does not use up the sign-in.
func (b *Builder) SignIn(signIn domain.SignIn) string {
	return b.Portal(signIn.BusinessID) + "/enter?token=" + b.Keyring.Sign("sign-in", signIn.ExpiresAt, signIn.ID)
}

// ReadSignIn returns the sign-in that a token stands for.
func (b *Builder) ReadSignIn(token string) (signInID string, err error) {
	err = b.Keyring.Verify("sign-in", token, b.Now(), &signInID)
	return signInID, err
}

// MailedDownload is a download button of an e-mail. At each click it checks
// that the grant is still live, and only then leads to the content.
func (b *Builder) MailedDownload(grant domain.Grant, fileID string) string {
	token := b.Keyring.Sign("download", b.Now().Add(MailedLifetime), b.grantRef(grant.ID), fileID)
	return b.Portal(grant.BusinessID) + "/download/" + token
}

// ReadMailedDownload returns the grant and file that a token stands for. See [ParseGrantRef].
func (b *Builder) ReadMailedDownload(token string) (grantRef, fileID string, err error) {
	err = b.Keyring.Verify("download", token, b.Now(), &grantRef, &fileID)
	return grantRef, fileID, err
}

// File is a link to the content of a file on disk. The name is there for tools
// that save under the last part of the path.
func (b *Builder) File(file domain.File) string {
	token := b.Keyring.Sign("file", b.Now().Add(FileLifetime), file.BusinessID, file.ID)
	return b.Base + "/files/" + token + "/" + url.PathEscape(file.Name)
}

// ReadFile returns the file that a token stands for, also when it has expired.
func (b *Builder) ReadFile(token string) (businessID, fileID string, err error) {
	err = b.Keyring.Verify("file", token, b.Now(), &businessID, &fileID)
	return businessID, fileID, err
}
