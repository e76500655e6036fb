// Package portal serves the customer's pages. Each business has its own portal,
// with a login that no other portal sees.
package portal

import (
	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/service/customers"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/portal"
	"github.com/grantline/grantline/views/ui"
)

const (
	businessKey = "business"
	visitorKey  = "visitor"
)

// Handler serves the routes under /portal.
type Handler struct{ *web.Services }

// Admit finds the portal's business, and who is signed in to it, if anyone.
func (h Handler) Admit(c echo.Context) error {
	ctx := c.Request().Context()
	found, err := h.DB.GetBusiness(ctx, domain.CleanLine(c.Param("business_id"), domain.MaxExternalID))
	if err != nil {
		return store.OrNotFound(err, "portal")
	}
	c.Set(businessKey, found)
	if token := h.session(c).Get(web.LoginToken); token != "" {
		signedIn, err := h.Customers.FindLogin(ctx, found.ID, token)
		c.Set(visitorKey, signedIn)
		return err
	}
	return nil
}

// RequireCustomer admits a signed-in customer, and sends anyone else to sign in.
func (h Handler) RequireCustomer(c echo.Context) error {
	if err := h.Admit(c); err != nil {
		return err
	}
	if visitor(c) != nil {
		return nil
	}
	return h.session(c).RedirectWith(home(c), ui.Info, "Sign in to continue.")
}

// Default leads from /portal to the portal of the instance's first business.
func (h Handler) Default(c echo.Context) error {
	first, err := h.DB.GetFirstBusiness(c.Request().Context())
	if err != nil {
		return store.OrNotFound(err, "portal")
	}
	return web.Redirect(c, links.PortalPath(first.ID))
}

func business(c echo.Context) domain.Business {
	found, _ := c.Get(businessKey).(domain.Business)
	return found
}

// visitor is the signed-in customer, or nil.
func visitor(c echo.Context) *customers.Visitor {
	found, _ := c.Get(visitorKey).(*customers.Visitor)
	return found
}

func home(c echo.Context) string { return links.PortalPath(business(c).ID) }

func (h Handler) session(c echo.Context) web.Session {
	return h.Session(c, "grantline_portal", home(c), customers.LoginLifetime)
}

func (h Handler) render(c echo.Context, status int, title string, content func(views.Shell) templ.Component) error {
	page, err := h.session(c).Page(title + " · " + business(c).Name)
	if err != nil {
		return err
	}
	page.Styles = links.BrandStylesPath(business(c))
	shell := views.Shell{Page: page, Business: business(c), CannotSendMail: h.cannotSendMail(c)}
	return web.Render(c, status, content(shell))
}

// cannotSendMail reports whether this portal's customers get no e-mail. In test mode the outbox is enough.
func (h Handler) cannotSendMail(c echo.Context) bool {
	return h.LacksMailServer && business(c).Mode != domain.ModeTest
}

// ErrorShell returns the branded frame for an error page. found is false if the request failed
// before its business was loaded.
func ErrorShell(c echo.Context, title string) (shell views.Shell, found bool) {
	b := business(c)
	return views.Shell{
		Page:     ui.Page{Title: title + " · " + b.Name, Styles: links.BrandStylesPath(b)},
		Business: b,
	}, b.ID != ""
}
