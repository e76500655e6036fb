package handlers_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

// targetAttributes lists the ways in which a page can offer a request.
var targetAttributes = []struct{ selector, attribute, method string }{
	{"a[href]", "href", http.MethodGet},
	{"[hx-get]", "hx-get", http.MethodGet},
	{"form:not([method=post])", "action", http.MethodGet},
	{"form[method=post]", "action", http.MethodPost},
	{"[formaction]", "formaction", http.MethodPost},
	{"[hx-post]", "hx-post", http.MethodPost},
}

// crawlAsSupport follows every dashboard link from the given pages, and fails on
// each form or link that support may not use. It adds the routes that it opened to reached.
func crawlAsSupport(env *apptest.Env, support *apptest.Visitor, reached map[string]bool, queue ...string) {
	router := echo.New()
	for _, route := range routesOf(env, handlers.Member) {
		router.Add(route.Method, route.Path, echo.NotFoundHandler)
	}
	routeOf := func(method, target string) handlers.Route {
		parsed, err := url.Parse(target)
		env.Must(err)
		found := router.NewContext(nil, nil)
		router.Router().Find(method, parsed.Path, found)
		return handlers.Route{Method: method, Path: found.Path()}
	}
	opened := map[string]bool{}
	for i := 0; i < len(queue); i++ {
		path, _, _ := strings.Cut(queue[i], "#")
		if opened[path] {
			continue
		}
		opened[path] = true
		page := support.Open(path).Is(http.StatusOK)
		reached[routeOf(http.MethodGet, path).Path] = true
		for _, kind := range targetAttributes {
			for _, element := range page.Find(kind.selector).EachIter() {
				target := element.AttrOr(kind.attribute, "")
				if !strings.HasPrefix(target, "/dashboard") {
					continue
				}
				if !routeOf(kind.method, target).Admits(domain.RoleSupport) {
					env.T.Errorf("%s offers support %s %s", path, kind.method, target)
				} else if kind.method == http.MethodGet {
					queue = append(queue, target)
				}
			}
		}
	}
}

func TestNoPageOffersSupportWhatWouldBeRefused(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	ids := furnish(env)
	pool := env.Entitlement(domain.TypeLicenseKey, "Pooled key", `{"fulfillment_mode": "pool"}`)
	env.Buy("waiting@example.com", "pay_pool", env.Product("Pooled", pool))
	env.Link(ids["product_id"], "dodo", "large_product")
	large := apptest.Payment("pay_large", "large_product", 5000)
	env.SendDodo(env.DodoSource(), "msg_large", apptest.DodoEvent("payment.succeeded", env.Now(), large))
	support, _ := hire(env, env.Merchant(), "support@example.com", domain.RoleSupport)
	env.Drain()
	env.Exec(`INSERT INTO event_reviews (business_id, event_id, state, gives)
		SELECT business_id, id, 'listed', 1 FROM events ON CONFLICT DO NOTHING`)

	// No link leads to these pages.
	start := []string{
		"/dashboard", "/dashboard/test", "/dashboard/bulk/" + ids["bulk_id"],
		"/dashboard/access/" + ids["access_id"] + "/extend",
	}
	for _, id := range ids {
		start = append(start, "/dashboard/search?q="+id)
	}
	reached := map[string]bool{}
	crawlAsSupport(env, support, reached, start...)

	// Test mode starts empty, so it shows each page's empty state first.
	support.Post("/dashboard/mode", "mode", "test")
	support.Post("/dashboard/customers/new", "email", "first@example.com")
	crawlAsSupport(env, support, reached, "/dashboard")
	twin := env.Twin()
	product := twin.Product("Sample", twin.Entitlement(domain.TypeLicenseKey, "Sample key", `{}`))
	support.Post("/dashboard/test", "kind", "payment", "product_id", product, "email", "buyer@example.com")
	env.Drain()
	crawlAsSupport(env, support, reached, "/dashboard")

	for _, route := range routesOf(env, handlers.Member) {
		if route.Method == http.MethodGet && route.Admits(domain.RoleSupport) && !reached[route.Path] {
			t.Errorf("the crawl did not reach %s", route.Path)
		}
	}
}
