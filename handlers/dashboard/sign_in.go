package dashboard

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/accounts"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

// SignInPage asks for an address and a password.
func (h Handler) SignInPage(c echo.Context) error {
	done, err := h.DB.AnyUser(c.Request().Context())
	switch {
	case err != nil:
		return err
	case !done:
		return web.Render(c, http.StatusOK, views.SetupNeedsLink(ui.Page{Title: "Set up Grantline"}))
	default:
		return h.renderSignIn(c, ui.NewForm("back", c.QueryParam("back")))
	}
}

// SignIn checks the password and starts a login.
func (h Handler) SignIn(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	return h.signIn(c, form, "")
}

// signIn starts a login to a business, or to the user's first business if businessID is "".
func (h Handler) signIn(c echo.Context, form *ui.Form, businessID string) error {
	browser := accounts.Browser{UserAgent: c.Request().UserAgent(), Address: c.RealIP()}
	token, err := h.Accounts.SignIn(c.Request().Context(), form.Text("email"), form.Get("password"), browser)
	if form.Rejects(err) {
		return h.renderSignIn(c, form)
	}
	if err == nil {
		err = h.startSession(c, token, businessID)
	}
	if err != nil {
		return err
	}
	return web.Redirect(c, web.Within(root, form.Get("back"), root))
}

// startSession stores the login token in the cookie, and sets the member for the audit log.
func (h Handler) startSession(c echo.Context, token, businessID string) error {
	ctx := c.Request().Context()
	m, err := h.Accounts.FindLogin(ctx, token)
	if m != nil && businessID != "" {
		err = h.Accounts.Switch(ctx, *m, businessID, domain.ModeLive)
		if err == nil {
			m, err = h.Accounts.FindLogin(ctx, token)
		}
	}
	if err != nil {
		return err
	}
	web.SetMember(c, m)
	return h.session(c).Set(web.LoginToken, token)
}

func (h Handler) renderSignIn(c echo.Context, form *ui.Form) error {
	page, err := h.session(c).Page("Sign in · Grantline")
	if err != nil {
		return err
	}
	return web.Render(c, web.StatusOf(form), views.SignIn(page, form))
}

// SignOut ends this browser's login.
func (h Handler) SignOut(c echo.Context) error {
	m := member(c)
	if err := h.Accounts.RevokeLogin(c.Request().Context(), m.User.ID, m.Login.ID); err != nil {
		return err
	}
	return h.session(c).RedirectWith(root+"/sign-in", ui.Good, "You are signed out.")
}
