package dashboard

import (
	"net/http"

	"github.com/labstack/echo/v4"

	views "github.com/grantline/grantline/views/dashboard"
)

// Account lists where the user is signed in.
func (h Handler) Account(c echo.Context) error {
	m := member(c)
	logins, err := h.DB.ListLogins(c.Request().Context(), m.User.ID, h.Now())
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Your account", views.Account(views.AccountPage{User: m.User, Logins: logins, CurrentLoginID: m.Login.ID}))
}

// RevokeLogin signs another browser out.
func (h Handler) RevokeLogin(c echo.Context) error {
	err := h.Accounts.RevokeLogin(c.Request().Context(), member(c).User.ID, c.Param("login_id"))
	return h.finish(c, err, root+"/account", "That browser is signed out.")
}
