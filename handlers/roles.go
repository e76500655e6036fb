package handlers

import (
	"strings"
	"sync"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/dashboard"
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/ui"
)

// supportPatterns holds the pattern of every route that is declared with [support].
var supportPatterns = sync.OnceValue(func() map[string]bool {
	patterns := map[string]bool{}
	for _, r := range dashboardRoutes(dashboard.Handler{}) {
		if r.allowsSupport {
			patterns[r.pattern()] = true
		}
	}
	return patterns
})

// Admits reports whether a role may use the Member route that has r's method and path.
func (r Route) Admits(role domain.Role) bool {
	return role == domain.RoleOwner || (role == domain.RoleSupport && supportPatterns()[r.pattern()])
}

// requireRole refuses a member whose role may not use the route. For a role other than owner,
// it puts a permit in the context, which templates use to leave out forms and links that would
// be refused.
func requireRole(c echo.Context, r Route) error {
	role := web.Member(c).Role
	if !r.Admits(role) {
		return domain.Refuse(
			domain.KindForbidden, "Only an owner of this business can do that, and your role is %s.", role,
		)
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
