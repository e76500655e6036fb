package dashboard

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

// Account offers a change of password, and lists where the user is signed in.
func (h Handler) Account(c echo.Context) error { return h.renderAccount(c, ui.NewForm()) }

func (h Handler) renderAccount(c echo.Context, form *ui.Form) error {
	m := member(c)
	logins, err := h.DB.ListLogins(c.Request().Context(), m.User.ID, h.Now())
	if err != nil {
		return err
	}
	return h.render(c, web.StatusOf(form), "Your account", views.Account(views.AccountPage{
		User: m.User, Logins: logins, CurrentLoginID: m.Login.ID, Form: form, MinPassword: domain.MinPassword,
	}))
}

// ChangePassword sets a new password.
func (h Handler) ChangePassword(c echo.Context) error {
	ctx := c.Request().Context()
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	err = h.Accounts.ChangePassword(ctx, *member(c), form.Get("current_password"), form.Get("password"))
	if form.Rejects(err) {
		return h.renderAccount(c, form)
	}
	return h.finish(c, err, root+"/account", "Your password is changed, and your other browsers are signed out.")
}

// RevokeLogin signs another browser out.
func (h Handler) RevokeLogin(c echo.Context) error {
	err := h.Accounts.RevokeLogin(c.Request().Context(), member(c).User.ID, c.Param("login_id"))
	return h.finish(c, err, root+"/account", "That browser is signed out.")
}
