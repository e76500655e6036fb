package portal

import (
	"errors"
	"net/http"
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/service/platformaccess"
	"github.com/grantline/grantline/oauth"
	views "github.com/grantline/grantline/views/portal"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/words"
)

// acceptTokenKey keeps the mailed link that a consent began from, to return to it.
const acceptTokenKey = "accept"

var errBadGrantLink = domain.Refuse(domain.KindForbidden, "This link is not valid. It may have been cut short when it was copied.")

// byLink runs fn on the live grant that the path's token stands for, or says why not.
func (h Handler) byLink(c echo.Context, read func(string) (string, error), fn func(domain.GrantDetails) error) error {
	grantID, err := read(c.Param("token"))
	if errors.Is(err, secrets.ErrExpired) {
		return h.linkExpired(c)
	}
	if err != nil {
		return errBadGrantLink
	}
	holding, err := h.Holdings.Get(c.Request().Context(), business(c).ID, grantID)
	if err != nil {
		return err
	}
	if holding.Status == domain.GrantRevoked {
		return h.ended(c, holding)
	}
	return fn(holding)
}

func (h Handler) ended(c echo.Context, holding domain.GrantDetails) error {
	return h.unavailable(c, http.StatusGone, "This access has ended", words.ReasonForCustomer(holding.Reason))
}

func (h Handler) renderGrant(c echo.Context, holding domain.GrantDetails, connectURL string) error {
	return h.render(c, http.StatusOK, holding.Entitlement.Name, func(shell views.Shell) templ.Component {
		return views.OneGrant(shell, holding, h.Integrations.Describe(holding.Type), connectURL)
	})
}

// AcceptPage is where an oauth_url leads. Opening it uses nothing up.
func (h Handler) AcceptPage(c echo.Context) error {
	return h.byLink(c, h.Links.ReadAccept, func(holding domain.GrantDetails) error {
		return h.renderGrant(c, holding, c.Request().URL.Path+"/start")
	})
}

// AcceptByLink sends the holder of an oauth_url to the consent screen.
func (h Handler) AcceptByLink(c echo.Context) error {
	return h.byLink(c, h.Links.ReadAccept, func(holding domain.GrantDetails) error {
		if holding.OAuthURL == "" {
			return web.Redirect(c, strings.TrimSuffix(c.Request().URL.Path, "/start"))
		}
		return h.beginAccept(c, holding, c.Param("token"))
	})
}

// Accept sends a signed-in customer to the consent screen, to link an account or to change it.
func (h Handler) Accept(c echo.Context) error {
	holding, err := h.ownGrant(c)
	if err != nil {
		return err
	}
	return h.beginAccept(c, holding, "")
}

func (h Handler) beginAccept(c echo.Context, holding domain.GrantDetails, token string) error {
	err := h.ToConsent(c, func(browser string) (string, error) {
		return h.Platforms.BeginAccept(c.Request().Context(), holding.Grant, browser, token == "")
	}, acceptTokenKey, token)
	if err != nil {
		return h.explainAccept(c, holding, err)
	}
	return nil
}

// FinishAccept takes a customer's return from the consent screen.
func (h Handler) FinishAccept(c echo.Context) error {
	ctx, kind := c.Request().Context(), domain.IntegrationType(c.Param("type"))
	grantID, outcome := h.Platforms.FinishAccept(ctx, business(c).ID, kind, h.ConsentSession(c).Browser(), c.QueryParams())
	if errors.Is(outcome, oauth.ErrUnknownState) {
		return web.ErrUnknownConsent
	}
	if grantID == "" {
		return outcome
	}
	holding, err := h.Holdings.Get(ctx, business(c).ID, grantID)
	if err != nil {
		return err
	}
	if outcome != nil {
		return h.explainAccept(c, holding, outcome)
	}
	return h.session(c).RedirectWith(h.wayBack(c, holding), ui.Good, h.Integrations.Describe(kind).Label+" is connected.")
}

// wayBack is the mailed link that this browser came by, or else the grant in the portal.
func (h Handler) wayBack(c echo.Context, holding domain.GrantDetails) string {
	token := h.ConsentSession(c).Get(acceptTokenKey)
	if grantID, err := h.Links.ReadAccept(token); err == nil && grantID == holding.ID {
		return home(c) + "/accept/" + token
	}
	return home(c) + "#" + holding.ID
}

// acceptEndings words each way that the flow can end without a link. PLATFORM is the platform's name.
var acceptEndings = []struct {
	cause                error
	status               int
	heading, why, button string
}{
	{oauth.ErrDenied, http.StatusOK, "PLATFORM was not connected", "You did not give permission, so nothing was changed. Your purchase waits for you.", "Try again"},
	{oauth.ErrExpired, http.StatusGone, "That took too long", "The authorisation ran out before it came back. Your purchase waits for you.", "Try again"},
	{oauth.ErrReplayed, http.StatusConflict, "This step is already done", "That authorisation was already used, so nothing more was changed.", "See where it stands"},
	{
		oauth.ErrOtherBrowser, http.StatusForbidden, "Finish in the browser where you began",
		"This authorisation began in another browser or app, so nothing was changed. Open the link in your e-mail here, or sign in.", "Go to your purchases",
	},
	{
		platformaccess.ErrOtherAccount, http.StatusConflict, "Another account is linked",
		"A different PLATFORM account already has your purchases. To change it, sign in to your portal.", "",
	},
	{
		platformaccess.ErrEnoughCopies, http.StatusTooManyRequests, "That is enough copies for today",
		"You can make another tomorrow. Until then, duplicate one of your copies in PLATFORM itself.", "Go to your purchases",
	},
	{platformaccess.ErrUnavailable, http.StatusConflict, "PLATFORM could not be connected", "This is not your fault, and your purchase is safe. Try again in a little while.", "Try again"},
}

func (h Handler) explainAccept(c echo.Context, holding domain.GrantDetails, err error) error {
	if errors.Is(err, platformaccess.ErrRevoked) {
		return h.ended(c, holding)
	}
	named := strings.NewReplacer("PLATFORM", h.Integrations.Describe(holding.Type).Label)
	for _, ending := range acceptEndings {
		if !errors.Is(err, ending.cause) {
			continue
		}
		heading, why := named.Replace(ending.heading), named.Replace(ending.why)
		if ending.button == "" {
			return h.unavailable(c, ending.status, heading, why)
		}
		return h.render(c, ending.status, heading, func(shell views.Shell) templ.Component {
			return views.AcceptEnding(shell, heading, why, ui.Link{Label: ending.button, URL: h.wayBack(c, holding)})
		})
	}
	return err
}

// OpenAccess serves a grant's own link. It leads on only while the grant is Delivered.
func (h Handler) OpenAccess(c echo.Context) error {
	return h.byLink(c, h.Links.ReadAccess, func(holding domain.GrantDetails) error {
		target := h.Platforms.Destination(holding)
		if target == "" {
			return h.renderGrant(c, holding, "")
		}
		c.Response().Header().Set(echo.HeaderReferrerPolicy, "no-referrer")
		return web.Redirect(c, target)
	})
}

// Renew asks again for an invitation that lapsed, or for a delivery that the customer has cleared the way for.
func (h Handler) Renew(c echo.Context) error {
	holding, err := h.ownGrant(c)
	if err == nil {
		err = h.Platforms.Renew(c.Request().Context(), holding.Grant)
	}
	if err != nil {
		return err
	}
	return h.session(c).RedirectWith(home(c)+"#"+holding.ID, ui.Good, "It is on its way.")
}

// Unlink frees a grant for another account, on a platform with no consent screen.
func (h Handler) Unlink(c echo.Context) error {
	holding, err := h.ownGrant(c)
	if err == nil {
		err = h.Platforms.Unlink(c.Request().Context(), holding.Grant)
	}
	if err != nil {
		return err
	}
	return h.session(c).RedirectWith(home(c)+"#"+holding.ID, ui.Good, "That account is unlinked. Open the new link with the account that you want.")
}
