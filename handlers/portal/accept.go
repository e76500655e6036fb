package portal

import (
	"errors"
	"net/http"
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/service/grantdetails"
	"github.com/grantline/grantline/internal/service/platformaccess"
	"github.com/grantline/grantline/oauth"
	views "github.com/grantline/grantline/views/portal"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/words"
)

// acceptTokenKey is the cookie key for the token of the mailed link that a consent began from,
// so that the customer can be sent back to that link.
const acceptTokenKey = "accept"

var errBadGrantLink = domain.Refuse(
	domain.KindForbidden, "This link is not valid. It may have been cut short when it was copied.",
)

// withLinkedGrant calls fn with the grant that the path's token names. If the token is invalid,
// expired or ended, or the grant is revoked, it responds with the reason instead.
func (h Handler) withLinkedGrant(
	c echo.Context, read func(string) (string, error), fn func(domain.GrantDetails) error,
) error {
	grantRef, err := read(c.Param("token"))
	if errors.Is(err, secrets.ErrExpired) {
		return h.linkExpired(c)
	}
	if err != nil {
		return errBadGrantLink
	}
	grant, err := h.Holdings.GetByLink(c.Request().Context(), business(c).ID, grantRef)
	if errors.Is(err, grantdetails.ErrLinkEnded) {
		return h.linkEnded(c)
	}
	if err != nil {
		return err
	}
	if grant.Status == domain.GrantRevoked {
		return h.renderRevoked(c, grant)
	}
	return fn(grant)
}

func (h Handler) renderRevoked(c echo.Context, grant domain.GrantDetails) error {
	return h.renderUnavailable(c, http.StatusGone, "This access has ended", words.ReasonForCustomer(grant.Reason))
}

func (h Handler) renderGrant(c echo.Context, grant domain.GrantDetails, connectURL string) error {
	return h.render(c, http.StatusOK, grant.Entitlement.Name, func(shell views.Shell) templ.Component {
		return views.OneGrant(shell, grant, h.Integrations.Describe(grant.Type), connectURL)
	})
}

// AcceptPage is the page of an oauth_url. Opening it does not use up the link.
func (h Handler) AcceptPage(c echo.Context) error {
	return h.withLinkedGrant(c, h.Links.ReadAccept, func(grant domain.GrantDetails) error {
		return h.renderGrant(c, grant, c.Request().URL.Path+"/start")
	})
}

// AcceptByLink sends the holder of an oauth_url to the consent screen.
func (h Handler) AcceptByLink(c echo.Context) error {
	return h.withLinkedGrant(c, h.Links.ReadAccept, func(grant domain.GrantDetails) error {
		if grant.OAuthURL == "" {
			return web.Redirect(c, strings.TrimSuffix(c.Request().URL.Path, "/start"))
		}
		return h.beginAccept(c, grant, c.Param("token"))
	})
}

// Accept sends a signed-in customer to the consent screen, to link an account or to change it.
func (h Handler) Accept(c echo.Context) error {
	grant, err := h.ownGrant(c)
	if err != nil {
		return err
	}
	return h.beginAccept(c, grant, "")
}

func (h Handler) beginAccept(c echo.Context, grant domain.GrantDetails, token string) error {
	err := h.ToConsent(c, func(browser string) (string, error) {
		return h.Platforms.BeginAccept(c.Request().Context(), grant.Grant, browser, token == "")
	}, acceptTokenKey, token)
	if err != nil {
		return h.renderAcceptFailure(c, grant, err)
	}
	return nil
}

// FinishAccept handles a customer's return from the consent screen.
func (h Handler) FinishAccept(c echo.Context) error {
	ctx := c.Request().Context()
	kind := domain.IntegrationType(c.Param("type"))
	grantID, outcome := h.Platforms.FinishAccept(
		ctx, business(c).ID, kind, h.ConsentSession(c).Browser(), c.QueryParams(),
	)
	if errors.Is(outcome, oauth.ErrUnknownState) {
		return web.ErrUnknownConsent
	}
	if grantID == "" {
		return outcome
	}
	grant, err := h.Holdings.Get(ctx, business(c).ID, grantID)
	if err != nil {
		return err
	}
	if outcome != nil {
		return h.renderAcceptFailure(c, grant, outcome)
	}
	return h.session(c).RedirectWith(
		h.returnURL(c, grant), ui.Good, h.Integrations.Describe(kind).Label+" is connected.",
	)
}

// returnURL returns the mailed link that this browser came from, or else the grant's card in the portal.
func (h Handler) returnURL(c echo.Context, grant domain.GrantDetails) string {
	token := h.ConsentSession(c).Get(acceptTokenKey)
	grantRef, err := h.Links.ReadAccept(token)
	grantID, generation := links.ParseGrantRef(grantRef)
	if err == nil && grantID == grant.ID && generation == grant.LinkGeneration {
		return home(c) + "/accept/" + token
	}
	return home(c) + "#" + grant.ID
}

// acceptFailures holds the page for each error that ends a consent without a linked account.
// PLATFORM is replaced by the platform's name.
var acceptFailures = []struct {
	cause                error
	status               int
	heading, why, button string
}{
	{
		oauth.ErrDenied,
		http.StatusOK,
		"PLATFORM was not connected",
		"You did not give permission, so nothing was changed. Your purchase waits for you.",
		"Try again",
	},
	{
		oauth.ErrExpired,
		http.StatusGone,
		"That took too long",
		"The authorisation ran out before it came back. Your purchase waits for you.",
		"Try again",
	},
	{
		oauth.ErrReplayed,
		http.StatusConflict,
		"This step is already done",
		"That authorisation was already used, so nothing more was changed.",
		"See where it stands",
	},
	{
		oauth.ErrOtherBrowser, http.StatusForbidden, "Finish in the browser where you began",
		"This authorisation began in another browser or app, so nothing was changed. " +
			"Open the link in your e-mail here, or sign in.",
		"Go to your purchases",
	},
	{
		platformaccess.ErrOtherAccount, http.StatusConflict, "Another account is linked",
		"A different PLATFORM account already has your purchases. To change it, sign in to your portal.", "",
	},
	{
		platformaccess.ErrEnoughCopies, http.StatusTooManyRequests, "That is enough copies for today",
		"You can make another tomorrow. Until then, duplicate one of your copies in PLATFORM itself.",
		"Go to your purchases",
	},
	{
		platformaccess.ErrUnavailable,
		http.StatusConflict,
		"PLATFORM could not be connected",
		"This is not your fault, and your purchase is safe. Try again in a little while.",
		"Try again",
	},
}

func (h Handler) renderAcceptFailure(c echo.Context, grant domain.GrantDetails, err error) error {
	if errors.Is(err, platformaccess.ErrRevoked) {
		return h.renderRevoked(c, grant)
	}
	replacer := strings.NewReplacer("PLATFORM", h.Integrations.Describe(grant.Type).Label)
	for _, failure := range acceptFailures {
		if !errors.Is(err, failure.cause) {
			continue
		}
		heading := replacer.Replace(failure.heading)
		why := replacer.Replace(failure.why)
		if failure.button == "" {
			return h.renderUnavailable(c, failure.status, heading, why)
		}
		return h.render(c, failure.status, heading, func(shell views.Shell) templ.Component {
			return views.AcceptEnding(shell, heading, why, ui.Link{Label: failure.button, URL: h.returnURL(c, grant)})
		})
	}
	return err
}

// OpenAccess serves a grant's access link. It redirects only while the grant is Delivered.
func (h Handler) OpenAccess(c echo.Context) error {
	return h.withLinkedGrant(c, h.Links.ReadAccess, func(grant domain.GrantDetails) error {
		target := h.Platforms.Destination(grant)
		if target == "" {
			return h.renderGrant(c, grant, "")
		}
		c.Response().Header().Set(echo.HeaderReferrerPolicy, "no-referrer")
		return web.Redirect(c, target)
	})
}

// Renew requests a new invitation after one has expired, or retries a delivery after the
// customer has fixed what blocked it.
func (h Handler) Renew(c echo.Context) error {
	grant, err := h.ownGrant(c)
	if err == nil {
		err = h.Platforms.Renew(c.Request().Context(), grant.Grant)
	}
	if err != nil {
		return err
	}
	return h.session(c).RedirectWith(home(c)+"#"+grant.ID, ui.Good, "It is on its way.")
}

// Unlink frees a grant for another account, on a platform with no consent screen.
func (h Handler) Unlink(c echo.Context) error {
	grant, err := h.ownGrant(c)
	if err == nil {
		err = h.Platforms.Unlink(c.Request().Context(), grant.Grant)
	}
	if err != nil {
		return err
	}
	return h.session(c).RedirectWith(
		home(c)+"#"+grant.ID, ui.Good, "That account is unlinked. Open the new link with the account that you want.",
	)
}
