package compat

import (
	"regexp"
	"slices"
	"testing"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
)

func TestReleasedRoutesAreStillServed(t *testing.T) {
	routes := handlers.Routes(&web.Services{Links: &links.Builder{}})
	checkReleases(t, "routes.txt", describeRoutes(routes), missingEntries)
}

func TestARemovedOrRestrictedRouteIsReported(t *testing.T) {
	released := []handlers.Route{
		{Method: "GET", Path: "/grants/:id", Guard: handlers.Program, Scope: domain.ScopeEntitlementsRead},
		{Method: "POST", Path: "/licenses/validate", Guard: handlers.KeyHolder},
	}
	changed := slices.Clone(released[:1])
	changed[0].Scope = domain.ScopeEntitlementsWrite
	wantMessages(t, missingEntries(describeRoutes(released), describeRoutes(changed)),
		"GET /grants/{} was open to a key with entitlements:read, and is now open to a key with entitlements:write",
		"POST /licenses/validate is gone")
}

// pathParameter matches a parameter of Echo or OpenAPI. A client never sees its name.
var pathParameter = regexp.MustCompile(`:\w+|\{\w+\}`)

func describeRoutes(routes []handlers.Route) []entry {
	var entries []entry
	for _, route := range routes {
		subject := route.Method + " " + pathParameter.ReplaceAllString(route.Path, "{}")
		for _, caller := range callersOf(route) {
			entries = append(entries, entry{subject, "open to " + caller})
		}
	}
	return entries
}

func callersOf(route handlers.Route) []string {
	switch route.Guard {
	case handlers.Program:
		return []string{"a key with " + string(route.Scope)}
	case handlers.Customer:
		return []string{"a signed-in customer"}
	case handlers.Member:
		if route.Admits(domain.RoleSupport) {
			return []string{"the owner role", "the support role"}
		}
		return []string{"the owner role"}
	default:
		return []string{"anyone"}
	}
}
