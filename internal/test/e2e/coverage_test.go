//go:build slow

package e2e_test

import (
	"flag"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/test/browser"
)

// notPages is the routes under /dashboard and /portal that give a file or lead elsewhere.
var notPages = []string{
	"/dashboard/connections/:type/install",
	"/dashboard/connections/:type/return",
	"/dashboard/entitlements/:entitlement_id/files/:file_id",
	"/dashboard/events/:event_id/payload",
	"/dashboard/exports/access.csv",
	"/dashboard/exports/customers.csv",
	"/portal",
	"/portal/:business_id/accept/:token/start",
	"/portal/:business_id/brand.css",
	"/portal/:business_id/grants/:grant_id/connect",
	"/portal/:business_id/grants/:grant_id/files/:file_id",
	"/portal/:business_id/logo",
	"/portal/:business_id/orders/:purchase_id/keys/download",
}

func init() {
	browser.Auditing = true
	unaudited = findUnaudited
}

// findUnaudited lists the pages that no test has audited, once the whole suite has run.
func findUnaudited() []string {
	audited := browser.Audited()
	if len(audited) == 0 || flag.Lookup("test.run").Value.String() != "" ||
		flag.Lookup("test.skip").Value.String() != "" {
		return nil
	}
	var pages []string
	router := echo.New()
	for _, route := range handlers.Routes(&web.Services{Links: &links.Builder{}}) {
		if route.Method == http.MethodGet &&
			(strings.HasPrefix(route.Path, "/dashboard") || strings.HasPrefix(route.Path, "/portal")) {
			router.GET(route.Path, route.Handle)
			pages = append(pages, route.Path)
		}
	}
	covered := slices.Clone(notPages)
	for _, path := range audited {
		found := router.NewContext(nil, nil)
		router.Router().Find(http.MethodGet, path, found)
		covered = append(covered, found.Path())
	}
	return slices.DeleteFunc(pages, func(page string) bool { return slices.Contains(covered, page) })
}
