// Package handlers is the HTTP surface. [Routes] lists every route, each with
// the guard that decides who may use it; the handlers are in the folders below.
package handlers

import (
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/dashboard"
	"github.com/grantline/grantline/handlers/hooks"
	"github.com/grantline/grantline/handlers/portal"
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/static"
	"github.com/grantline/grantline/views/reference"
)

// Guard says who may use a route.
type Guard int

// The guards. The zero value admits nobody, so a route cannot be left open by omission.
const (
	_ Guard = iota
	// Anyone needs no credential, or carries its own in a signature.
	Anyone
	// Program needs an API key with the route's scope.
	Program
	// KeyHolder is a public license route: any origin, limited per address.
	KeyHolder
	// Stranger is a dashboard page for someone not signed in.
	Stranger
	// Member needs a dashboard login, and an owner's unless [Route.Admits] says otherwise.
	Member
	// Visitor is a portal page for someone who may not be signed in.
	Visitor
	// Customer needs a login to that portal.
	Customer
)

// Route is one method and path.
type Route struct {
	Method string
	Path   string
	Guard  Guard
	Handle echo.HandlerFunc
	// Scope is what a Program route asks of the key.
	Scope domain.Scope
	// Streams frees an upload or download from the usual time limit.
	Streams bool
}

const (
	get    = http.MethodGet
	post   = http.MethodPost
	patch  = http.MethodPatch
	remove = http.MethodDelete
)

func route(method, path string, guard Guard, handle echo.HandlerFunc) Route {
	return Route{Method: method, Path: path, Guard: guard, Handle: handle}
}

func keyed(method, path string, scope domain.Scope, handle echo.HandlerFunc) Route {
	return Route{Method: method, Path: path, Guard: Program, Handle: handle, Scope: scope}
}

func (r Route) streaming() Route {
	r.Streams = true
	return r
}

// Routes is the one list of routes.
func Routes(s *web.Services) []Route {
	return slices.Concat(serviceRoutes(s), rootRoutes(s), licenseRoutes(s), accessRoutes(s),
		dashboardRoutes(dashboard.Handler{Services: s}), portalRoutes(portal.Handler{Services: s}))
}

func serviceRoutes(s *web.Services) []Route {
	manual := reference.Page(s.Links.Base)
	return []Route{
		route(get, "/", Anyone, func(c echo.Context) error { return web.Redirect(c, "/dashboard") }),
		route(get, "/reference", Anyone, func(c echo.Context) error { return web.Render(c, http.StatusOK, manual) }),
		route(get, "/static/*", Anyone, func(c echo.Context) error {
			if !static.Serve(c.Response(), c.Request(), c.Param("*")) {
				return echo.ErrNotFound
			}
			return nil
		}),
		route(get, "/healthz", Anyone, func(c echo.Context) error { return c.String(http.StatusOK, "ok\n") }),
		route(get, "/readyz", Anyone, func(c echo.Context) error {
			if err := s.DB.Pool.Ping(c.Request().Context()); err != nil {
				return err
			}
			return c.String(http.StatusOK, "ok\n")
		}),
		route(post, "/hooks/:source_id", Anyone, hooks.Handler{Services: s}.Receive),
		route(get, "/oauth/:type/callback", Anyone, s.ConsentCallback),
	}
}
