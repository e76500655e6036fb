package handlers

import (
	"net/http"
	"slices"
	"sync"

	"github.com/a-h/templ"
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
	// Anyone needs no credential, or the handler checks a signature itself.
	Anyone
	// Program needs an API key with the route's scope.
	Program
	// KeyHolder is a public license route: any origin, limited per address.
	KeyHolder
	// Stranger is a dashboard page for someone who is not signed in.
	Stranger
	// Member needs a dashboard login. It is for owners only, unless [Route.Admits] says otherwise.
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
	// Scope is the scope that a Program route requires of the API key.
	Scope domain.Scope
	// Streams exempts an upload or a download from the request timeout.
	Streams bool

	// allowsSupport opens a Member route to the support role.
	allowsSupport bool
	// auditLabel is the text that the audit log shows for the route's entries.
	auditLabel string
	// skipsAudit keeps a route out of the audit log although it is not a GET.
	skipsAudit bool
	// ignoresBusiness admits a Member route's form whichever business its page showed.
	ignoresBusiness bool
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

// owner is a dashboard route for owners only.
func owner(method, path string, handle echo.HandlerFunc) Route {
	return route(method, path, Member, handle)
}

// support is a dashboard route for owners and for the support role.
func support(method, path string, handle echo.HandlerFunc) Route {
	return Route{Method: method, Path: path, Guard: Member, Handle: handle, allowsSupport: true}
}

// withKey is an API route that needs an API key with the scope.
func withKey(method, path string, scope domain.Scope, handle echo.HandlerFunc) Route {
	return Route{Method: method, Path: path, Guard: Program, Handle: handle, Scope: scope}
}

func (r Route) streaming() Route {
	r.Streams = true
	return r
}

// audit sets the route's label in the audit log. It also makes a GET route audited.
func (r Route) audit(label string) Route {
	r.auditLabel = label
	return r
}

// notAudited keeps the route out of the audit log. Give the reason in a comment.
func (r Route) notAudited() Route {
	r.skipsAudit = true
	return r
}

// inAnyBusiness marks a route that changes nothing of the login's business.
func (r Route) inAnyBusiness() Route {
	r.ignoresBusiness = true
	return r
}

// pattern is "METHOD /path". Audit entries store it as their action.
func (r Route) pattern() string { return r.Method + " " + r.Path }

// Routes is the one list of routes.
func Routes(s *web.Services) []Route {
	return slices.Concat(serviceRoutes(s), rootRoutes(s), licenseRoutes(s), accessRoutes(s),
		dashboardRoutes(dashboard.Handler{Services: s}), portalRoutes(portal.Handler{Services: s}))
}

func serviceRoutes(s *web.Services) []Route {
	referencePage := sync.OnceValue(func() templ.Component { return reference.Page(s.Links.Base) })
	return []Route{
		route(get, "/", Anyone, func(c echo.Context) error { return web.Redirect(c, "/dashboard") }),
		route(get, "/reference", Anyone, func(c echo.Context) error {
			return web.Render(c, http.StatusOK, referencePage())
		}),
		route(get, "/static/*", Anyone, func(c echo.Context) error {
			if !static.Serve(c.Response(), c.Request(), c.Param("*")) {
				return echo.ErrNotFound
			}
			return nil
		}),
		route(get, "/healthz", Anyone, func(c echo.Context) error { return c.String(http.StatusOK, "ok\n") }),
		route(get, "/readyz", Anyone, func(c echo.Context) error {
			if err := s.DB.Ready(c.Request().Context()); err != nil {
				return err
			}
			return c.String(http.StatusOK, "ok\n")
		}),
		route(post, "/hooks/:source_id", Anyone, hooks.Handler{Services: s}.Receive),
		route(get, "/oauth/:type/callback", Anyone, s.ConsentCallback),
	}
}
