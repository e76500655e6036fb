package handlers

import (
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/ui"
)

// openToSupport lists the Member routes that the support role may use. Every
// other one is for owners alone, so a new route is closed until it is named here.
var openToSupport = []string{
	"GET /dashboard",
	"POST /dashboard/sign-out",
	"GET /dashboard/account",
	"POST /dashboard/account/password",
	"POST /dashboard/account/logins/:login_id/revoke",
	"GET /dashboard/businesses",
	"POST /dashboard/businesses/:live_id/open",
	"POST /dashboard/mode",

	"GET /dashboard/search",
	"POST /dashboard/search",
	"GET /dashboard/customers",
	"GET /dashboard/customers/new",
	"POST /dashboard/customers/new",
	"GET /dashboard/customers/:customer_id",
	"GET /dashboard/customers/:customer_id/edit",
	"POST /dashboard/customers/:customer_id/edit",
	"GET /dashboard/customers/:customer_id/grant",
	"POST /dashboard/customers/:customer_id/grant",
	"GET /dashboard/customers/:customer_id/merge",
	"POST /dashboard/customers/:customer_id/merge",
	"POST /dashboard/customers/:customer_id/sign-in-link",
	"POST /dashboard/access/:access_id/suspend",
	"POST /dashboard/access/:access_id/restore",
	"POST /dashboard/access/:access_id/revoke",
	"GET /dashboard/access/:access_id/extend",
	"POST /dashboard/access/:access_id/extend",
	"POST /dashboard/mails/dismiss",

	"GET /dashboard/grants",
	"GET /dashboard/grants/:grant_id",
	"POST /dashboard/grants/:grant_id/revoke",
	"POST /dashboard/grants/:grant_id/restore",
	"POST /dashboard/grants/:grant_id/retry",
	"POST /dashboard/grants/:grant_id/retry-removal",
	"POST /dashboard/grants/:grant_id/dismiss-removal",
	"POST /dashboard/grants/:grant_id/resend",
	"POST /dashboard/grants/:grant_id/license-key",
	"POST /dashboard/grants/:grant_id/rotate-key",
	"POST /dashboard/grants/:grant_id/key-terms",
	"POST /dashboard/grants/:grant_id/disable-key",
	"POST /dashboard/grants/:grant_id/enable-key",
	"POST /dashboard/grants/:grant_id/devices/:device_id/deactivate",

	"GET /dashboard/bulk",
	"POST /dashboard/bulk",
	"GET /dashboard/bulk/:bulk_id",
	"POST /dashboard/bulk/:bulk_id/start",
	"POST /dashboard/bulk/:bulk_id/stop",

	"GET /dashboard/events",
	"GET /dashboard/events/:event_id",
	"POST /dashboard/events/:event_id/email",

	"GET /dashboard/test",
	"POST /dashboard/test",
	"GET /dashboard/test/:purchase_id",
	"POST /dashboard/test/:purchase_id",
	"GET /dashboard/test/:purchase_id/email",
	"POST /dashboard/test/:purchase_id/portal",
}

// Admits reports whether a role may use a Member route.
func (r Route) Admits(role domain.Role) bool {
	return role == domain.RoleOwner || (role == domain.RoleSupport && slices.Contains(openToSupport, r.Method+" "+r.Path))
}

// requireRole refuses a member whose role lacks the route, and has the pages of
// the others leave out what would be refused.
func requireRole(c echo.Context, r Route) error {
	role := web.Member(c).Role
	if !r.Admits(role) {
		return domain.Refuse(domain.KindForbidden, "Only an owner of this business can do that, and your role is %s.", role)
	}
	if role == domain.RoleOwner {
		return nil
	}
	c.SetRequest(c.Request().WithContext(ui.WithPermit(c.Request().Context(), func(method, url string) bool {
		if end := strings.IndexAny(url, "?#"); end >= 0 {
			url = url[:end]
		}
		if !strings.HasPrefix(url, "/dashboard") {
			return true
		}
		found := c.Echo().NewContext(nil, nil)
		c.Echo().Router().Find(method, url, found)
		return Route{Method: method, Path: found.Path()}.Admits(role)
	})))
	return nil
}
