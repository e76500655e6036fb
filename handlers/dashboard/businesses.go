package dashboard

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/words"
)

// Businesses lists the businesses that the user belongs to.
func (h Handler) Businesses(c echo.Context) error { return h.renderBusinesses(c, ui.NewForm()) }

func (h Handler) renderBusinesses(c echo.Context, form *ui.Form) error {
	rows, err := h.DB.ListUserBusinesses(c.Request().Context(), member(c).User.ID)
	if err != nil {
		return err
	}
	memberships := make([]views.Membership, len(rows))
	for i, row := range rows {
		memberships[i] = views.Membership(row)
	}
	return h.render(c, web.StatusOf(form), "Your businesses", views.Businesses(memberships, liveID(c), form))
}

// AddBusiness creates a business and opens it.
func (h Handler) AddBusiness(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	business, err := h.Accounts.AddBusiness(c.Request().Context(), *member(c), form.Text("name"))
	if form.Rejects(err) {
		return h.renderBusinesses(c, form)
	}
	member(c).Business = business // The audit entry belongs to the new one.
	return h.finish(c, err, root, words.Quote(business.Name)+" is created, and you are looking at it.")
}

// OpenBusiness switches this login to another business, in live mode.
func (h Handler) OpenBusiness(c echo.Context) error {
	err := h.Accounts.Switch(c.Request().Context(), *member(c), c.Param("live_id"), domain.ModeLive)
	if err == nil {
		// The audit entry belongs to the business that was opened.
		member(c).Business, err = h.DB.GetBusiness(c.Request().Context(), c.Param("live_id"))
	}
	return h.finish(c, err, root, "You are looking at "+words.Quote(member(c).Business.Name)+".")
}

// SwitchMode switches this login between live mode and test mode.
func (h Handler) SwitchMode(c echo.Context) error {
	ctx := c.Request().Context()
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	mode := domain.Mode(form.Get("mode"))
	target := root
	if mode == domain.ModeTest {
		target = testPath
	}
	web.Audit(c).About(string(mode))
	return h.finish(c, h.Accounts.Switch(ctx, *member(c), liveID(c), mode), target, "You are in "+string(mode)+" mode.")
}
