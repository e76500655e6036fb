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

// SetupPage shows the form that creates the first owner. It needs the token of the printed set-up link.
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
	done, err := h.DB.AnyUser(c.Request().Context())
	switch {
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
