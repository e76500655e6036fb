package dashboard

import (
	"crypto/subtle"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/accounts"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

// SetupPage asks for the first owner, of whoever has the printed link.
func (h Handler) SetupPage(c echo.Context) error {
	return h.renderSetup(c, ui.NewForm("token", c.QueryParam("token")))
}

// Setup creates the first owner and signs them in.
func (h Handler) Setup(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	if !h.hasSetupToken(form) {
		return h.renderSetup(c, form)
	}
	err = h.Accounts.SetUp(c.Request().Context(), accounts.Setup{
		BusinessName: form.Text("business_name"), Email: form.Text("email"), Password: form.Get("password"),
	})
	if form.Rejects(err) {
		return h.renderSetup(c, form)
	}
	if err != nil {
		return err
	}
	return h.signIn(c, form, "")
}

func (h Handler) hasSetupToken(form *ui.Form) bool {
	return subtle.ConstantTimeCompare([]byte(form.Text("token")), []byte(h.Links.SetupToken())) == 1
}

func (h Handler) renderSetup(c echo.Context, form *ui.Form) error {
	page := ui.Page{Title: "Set up Grantline"}
	switch done, err := h.DB.AnyUser(c.Request().Context()); {
	case err != nil:
		return err
	case done:
		return h.session(c).RedirectWith(root+"/sign-in", ui.Info, accounts.ErrAlreadySetUp.Message)
	case !h.hasSetupToken(form):
		return web.Render(c, http.StatusForbidden, views.SetupNeedsLink(page))
	default:
		return web.Render(c, web.StatusOf(form), views.Setup(page, form, domain.MinPassword))
	}
}

// SignInPage asks for an address and a password.
func (h Handler) SignInPage(c echo.Context) error {
	switch done, err := h.DB.AnyUser(c.Request().Context()); {
	case err != nil:
		return err
	case !done:
		return web.Render(c, http.StatusOK, views.SetupNeedsLink(ui.Page{Title: "Set up Grantline"}))
	default:
		return h.renderSignIn(c, ui.NewForm("back", c.QueryParam("back")))
	}
}

// SignIn opens a login.
func (h Handler) SignIn(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	return h.signIn(c, form, "")
}

// signIn opens a login on a business, or on the user's first if that is "".
func (h Handler) signIn(c echo.Context, form *ui.Form, businessID string) error {
	browser := accounts.Browser{UserAgent: c.Request().UserAgent(), Address: c.RealIP()}
	token, err := h.Accounts.SignIn(c.Request().Context(), form.Text("email"), form.Get("password"), browser)
	if form.Rejects(err) {
		return h.renderSignIn(c, form)
	}
	if err == nil {
		err = h.enter(c, token, businessID)
	}
	if err != nil {
		return err
	}
	return web.Redirect(c, web.Within(root, form.Get("back"), root))
}

// enter gives the browser its login, and tells the audit log whose it is.
func (h Handler) enter(c echo.Context, token, businessID string) error {
	ctx := c.Request().Context()
	m, err := h.Accounts.FindLogin(ctx, token)
	if m != nil && businessID != "" {
		if err = h.Accounts.Switch(ctx, *m, businessID, domain.ModeLive); err == nil {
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
