package web

import (
	"cmp"
	"errors"
	"net/url"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/oauth"
)

const browserKey = "browser"

// ConsentSession is the cookie that ties consents to the browser that began them.
func (s *Services) ConsentSession(c echo.Context) Session {
	return s.Session(c, "grantline_consent", "/", 24*time.Hour)
}

// Browser returns the random secret that identifies this browser, or "".
func (s Session) Browser() string { return s.Get(browserKey) }

// ToConsent sends the browser to the screen that begin returns. pairs are kept in the cookie too.
func (s *Services) ToConsent(c echo.Context, begin func(browser string) (string, error), pairs ...string) error {
	session := s.ConsentSession(c)
	browser := cmp.Or(session.Browser(), secrets.NewToken())
	screen, err := begin(browser)
	if err == nil {
		err = session.Set(append(pairs, browserKey, browser)...)
	}
	if err != nil {
		return err
	}
	return Redirect(c, screen)
}

// ErrUnknownConsent is the error for a return from a consent screen with an unknown state.
var ErrUnknownConsent = domain.Refuse(
	domain.KindGone, "This authorisation is too old, or did not start here. Nothing was changed. Start it again.",
)

// ConsentCallback is the redirect URL of every platform. The dashboard's and the portal's
// cookies are not sent to this path, so it redirects to one of them.
func (s *Services) ConsentCallback(c echo.Context) error {
	kind := domain.IntegrationType(c.Param("type"))
	consent, err := s.Platforms.Flows.Peek(c.Request().Context(), kind, c.QueryParam("state"))
	if errors.Is(err, oauth.ErrUnknownState) {
		return ErrUnknownConsent
	}
	if err != nil {
		return err
	}
	next := url.URL{
		Path:     links.PortalPath(consent.BusinessID) + "/return/" + string(kind),
		RawQuery: c.QueryParams().Encode(),
	}
	if consent.GrantID == "" {
		next.Path = links.ConnectionPath(kind) + "/return"
	}
	return Redirect(c, next.String())
}
