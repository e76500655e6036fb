package dashboard

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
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
