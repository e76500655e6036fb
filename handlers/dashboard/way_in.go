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

// JoinPage shows an invitation, and asks for a password.
func (h Handler) JoinPage(c echo.Context) error {
	return h.renderJoin(c, ui.NewForm("token", c.QueryParam("token")))
}

func (h Handler) renderJoin(c echo.Context, form *ui.Form) error {
	invitation, err := h.Accounts.PeekInvitation(c.Request().Context(), form.Text("token"))
	if err != nil {
		return err
	}
	business, err := h.DB.GetBusiness(c.Request().Context(), invitation.BusinessID)
	if err != nil {
		return err
	}
	return web.Render(c, web.StatusOf(form), views.Join(business, invitation, form, domain.MinPassword))
}

// Join accepts an invitation, and signs in to its business.
func (h Handler) Join(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	invitation, err := h.Accounts.PeekInvitation(c.Request().Context(), form.Text("token"))
	if err == nil {
		err = h.Accounts.Join(c.Request().Context(), invitation, form.Get("password"))
	}
	if form.Rejects(err) {
		return h.renderJoin(c, form)
	}
	if err != nil {
		return err
	}
	form.Set("email", invitation.Email)
	web.Audit(c).About(string(invitation.Role))
	return h.signIn(c, form, invitation.BusinessID)
}

// ForgotPasswordPage asks for the address to send a link to.
func (h Handler) ForgotPasswordPage(c echo.Context) error {
	if c.QueryParams().Has("sent") {
		return web.Render(c, http.StatusOK, views.ResetRequested(accounts.ResetLifetime, h.OutboxDir != ""))
	}
	return web.Render(c, http.StatusOK, views.ForgotPassword(ui.NewForm(), ""))
}

// RequestReset answers alike whether or not the address has an account.
func (h Handler) RequestReset(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	if err = h.Accounts.RequestReset(c.Request().Context(), form.Text("email")); form.Rejects(err) {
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
