// Package dashboard serves the merchant's pages. A handler reads the request,
// makes one call, and renders or redirects; a rejected form is shown again with
// what was typed.
package dashboard

import (
	"errors"
	"net/http"
	"net/url"
	"slices"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/accounts"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

const (
	root     = "/dashboard"
	pageSize = 25
)

// Handler serves the routes under /dashboard.
type Handler struct{ *web.Services }

func (h Handler) session(c echo.Context) web.Session {
	return h.Session(c, "grantline", root, accounts.LoginLifetime)
}

// RequireMember admits a signed-in user, and sends anyone else to sign in.
func (h Handler) RequireMember(c echo.Context) error {
	if token := h.session(c).Get(web.LoginToken); token != "" {
		found, err := h.Accounts.FindLogin(c.Request().Context(), token)
		if err != nil {
			return err
		}
		if found != nil {
			web.SetMember(c, found)
			return nil
		}
	}
	target := root + "/sign-in"
	if request := c.Request(); request.Method == http.MethodGet && request.URL.Path != root {
		target += "?back=" + url.QueryEscape(request.URL.RequestURI())
	}
	return web.Redirect(c, target)
}

// member returns the signed-in member. It is never nil after [Handler.RequireMember].
func member(c echo.Context) *accounts.Member { return web.Member(c) }

func caller(c echo.Context) domain.Caller { return member(c).Caller() }
func businessID(c echo.Context) string    { return member(c).Business.ID }
func liveID(c echo.Context) string        { return member(c).Business.LiveID }

// render sends a page inside the dashboard's frame.
func (h Handler) render(c echo.Context, status int, title string, content templ.Component) error {
	m := member(c)
	if m.Business.Mode == domain.ModeTest {
		title = "[Test] " + title
	}
	page, err := h.session(c).Page(title + " · " + m.Business.Name)
	if err != nil {
		return err
	}
	c.SetRequest(c.Request().WithContext(ui.WithBusiness(c.Request().Context(), m.Business.ID)))
	return web.Render(c, status, views.Frame(views.Shell{
		Page:     page,
		Business: m.Business,
		User:     m.User,
		Path:     c.Request().URL.Path,
	}, content))
}

// finish redirects to the form's "back" page, or to fallback, and shows success or the
// refusal's message there. Any other error is returned.
func (h Handler) finish(c echo.Context, err error, fallback, success string) error {
	tone, message := ui.Good, success
	if err != nil {
		refusal, ok := errors.AsType[*domain.Error](err)
		shownKinds := []domain.ErrorKind{
			domain.KindInvalid,
			domain.KindMalformed,
			domain.KindConflict,
			domain.KindGone,
			domain.KindTooLarge,
		}
		if !ok || !slices.Contains(shownKinds, refusal.Kind) {
			return err
		}
		tone = ui.Bad
		message = web.InWords(refusal)
		web.Audit(c).Refused = true
	}
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	return h.session(c).RedirectWith(web.Within(root, form.Get("back"), fallback), tone, message)
}
