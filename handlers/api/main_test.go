package api_test

import (
	"regexp"
	"testing"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/contract"
	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/views/openapi"
)

type object = apptest.JSON

// Every answer in this package's tests is also held against the OpenAPI description.
func TestMain(m *testing.M) {
	apptest.NoRedirects.Transport = contract.Transport{}
	testdb.Main(m)
}

// inBusinesses runs the tests on one service, each in a business of its own.
func inBusinesses(t *testing.T, tests map[string]func(*testing.T, *apptest.Env)) {
	t.Parallel()
	apptest.StartEmpty(t, apptest.PrivateWebhooks).RunEach(t, tests)
}

func upload(e *apptest.Env, key, path string, headers ...string) apptest.Response {
	e.T.Helper()
	const body = "--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"guide.txt\"\r\n\r\nsample content\r\n--b--\r\n"
	return e.CallWith(key, "POST", path, body, append(headers, "Content-Type", "multipart/form-data; boundary=b")...)
}

// programRoutes lists the routes that need an API key, by their pattern as OpenAPI writes it.
func programRoutes(s *apptest.Server) map[string]handlers.Route {
	routes := map[string]handlers.Route{}
	for _, route := range handlers.Routes(s.Services) {
		if route.Guard == handlers.Program {
			routes[pattern(route)] = route
		}
	}
	return routes
}

func pattern(r handlers.Route) string {
	return r.Method + " " + regexp.MustCompile(`:(\w+)`).ReplaceAllString(r.Path, "{$1}")
}

func describedRoutes() map[string]openapi.Route {
	routes := map[string]openapi.Route{}
	for _, section := range openapi.Sections() {
		for _, route := range section.Routes {
			routes[route.Pattern] = route
		}
	}
	return routes
}
