package dashboard

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/accounts"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

// ForgotPasswordPage asks for the address to send a link to.
func (h Handler) ForgotPasswordPage(c echo.Context) error {
	if c.QueryParams().Has("sent") {
		return web.Render(c, http.StatusOK, views.ResetRequested(accounts.ResetLifetime, h.OutboxDir != ""))
	}
	return web.Render(c, http.StatusOK, views.ForgotPassword(ui.NewForm(), ""))
}

// RequestReset mails a reset link. The response is the same whether or not the address has an account.
func (h Handler) RequestReset(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	err = h.Accounts.RequestReset(c.Request().Context(), form.Text("email"))
	if form.Rejects(err) {
		return web.Render(c, web.StatusOf(form), views.ForgotPassword(form, ""))
	}
	if err != nil {
		return err
	}
	return web.Redirect(c, root+"/forgot-password?sent")
}

// ResetPasswordPage asks for a new password.
func (h Handler) ResetPasswordPage(c echo.Context) error {
	form := ui.NewForm("token", c.QueryParam("token"))
	user, err := h.Accounts.PeekReset(c.Request().Context(), form.Text("token"))
	return renderReset(c, user, form, err)
}

// ResetPassword sets a new password and signs in with it.
func (h Handler) ResetPassword(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	user, err := h.Accounts.PeekReset(c.Request().Context(), form.Text("token"))
	if err == nil {
		err = h.Accounts.ResetPassword(c.Request().Context(), user, form.Get("password"))
	}
	if err != nil {
		return renderReset(c, user, form, err)
	}
	form.Set("email", user.Email)
	return h.signIn(c, form, "")
}

func renderReset(c echo.Context, user domain.User, form *ui.Form, err error) error {
	switch {
	case errors.Is(err, accounts.ErrResetOver):
		return web.Render(c, http.StatusGone, views.ForgotPassword(ui.NewForm(), accounts.ErrResetOver.Message))
	case err != nil && !form.Rejects(err):
		return err
	default:
		return web.Render(c, web.StatusOf(form), views.ResetPassword(user.Email, form, domain.MinPassword))
	}
}
