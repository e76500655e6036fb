package links

import (
	"crypto/hmac"
	"encoding/hex"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// AcceptLifetime is how long a link into the accept flow works.
const AcceptLifetime = 7 * 24 * time.Hour

// forever is the expiry of a link that ends only with its grant or its generation.
var forever = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)

// Callback is where a platform's consent screen returns.
func (b *Builder) Callback(kind domain.IntegrationType) string {
	return b.Base + "/oauth/" + string(kind) + "/callback"
}

// ConnectionPath is the path of a platform's page in the dashboard.
func ConnectionPath(kind domain.IntegrationType) string {
	return "/dashboard/connections/" + string(kind)
}

// Accept is the link that starts the consent for one grant. It stays the same for each
// 24 hours since the grant last changed, and then a link with a later expiry replaces it.
func (b *Builder) Accept(grant domain.Grant) (url string, expires time.Time) {
	waited := max(b.Now().Sub(grant.UpdatedAt), 0).Truncate(24 * time.Hour)
	expires = grant.UpdatedAt.Add(waited + AcceptLifetime).Truncate(time.Second)
	token := b.Keyring.Sign("accept", expires, b.grantRef(grant.ID))
	return b.Portal(grant.BusinessID) + "/accept/" + token, expires
}

// ReadAccept returns the grant that a token stands for, also when it has expired. See [ParseGrantRef].
func (b *Builder) ReadAccept(token string) (grantRef string, err error) {
	err = b.Keyring.Verify("accept", token, b.Now(), &grantRef)
	return grantRef, err
}

// Access is a grant's own link to a template, file or chat. At each click it
// checks that the grant is still live.
func (b *Builder) Access(grant domain.Grant) string {
	return b.Portal(grant.BusinessID) + "/open/" + b.Keyring.Sign("access", forever, b.grantRef(grant.ID))
}

// ReadAccess returns the grant that a token stands for. See [ParseGrantRef].
func (b *Builder) ReadAccess(token string) (grantRef string, err error) {
	err = b.Keyring.Verify("access", token, b.Now(), &grantRef)
	return grantRef, err
}

// BotLinkCode stands for a grant in a bot's deep link, which takes only 64
// letters, digits, dashes and underscores.
func (b *Builder) BotLinkCode(businessID, grantID string) string {
	return b.botLinkCode(businessID, b.grantRef(grantID))
}

func (b *Builder) botLinkCode(businessID, grantRef string) string {
	return grantRef + "-" + hex.EncodeToString(b.Keyring.MAC("greeting", businessID+grantRef)[:16])
}

// ReadBotLinkCode returns the grant of that business that a code stands for, if any. See [ParseGrantRef].
func (b *Builder) ReadBotLinkCode(businessID, code string) (grantRef string, ok bool) {
	grantRef = code[:max(strings.LastIndex(code, "-"), 0)]
	return grantRef, hmac.Equal([]byte(code), []byte(b.botLinkCode(businessID, grantRef)))
}
