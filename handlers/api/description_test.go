package api_test

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/contract"
)

func TestTheDescriptionListsExactlyTheRoutes(t *testing.T) {
	t.Parallel()
	e, described := apptest.Start(t), describedRoutes()
	served := map[string]bool{}
	for _, route := range handlers.Routes(e.Services) {
		name := strings.Replace(pattern(route), " /test/", " /", 1)
		served[name] = true
		if route.Guard != handlers.Program && route.Guard != handlers.KeyHolder {
			continue
		}
		if description, ok := described[name]; !ok {
			t.Errorf("%s is served, but package openapi does not describe it", name)
		} else if description.Scope != route.Scope {
			t.Errorf("%s asks for the scope %q, but is described with %q", name, route.Scope, description.Scope)
		}
	}
	ids := map[string]bool{}
	for name, route := range described {
		if !served[name] {
			t.Errorf("%s is described, but not served", name)
		}
		if route.ID == "" || route.Summary == "" || ids[route.ID] {
			t.Errorf("%s needs a summary and an id of its own", name)
		}
		ids[route.ID] = true
	}

	document := e.CallWith("", "GET", "/openapi.json", nil).Want(200).
		WantValues("openapi", `"3.1.0"`, "servers.0.url", strconv.Quote(e.URL))
	for _, reference := range regexp.MustCompile(`"#/components/schemas/(\w+)"`).FindAllSubmatch(document.Body, -1) {
		if !document.Get("components.schemas." + string(reference[1])).Exists() {
			t.Errorf("the description refers to %s, which it lacks", reference[0])
		}
	}
}

func TestAnAnswerThatDisagreesWithTheDescriptionIsCaught(t *testing.T) {
	route := describedRoutes()["POST /licenses/validate"]
	if err := contract.CheckAnswer(route, 200, "application/json", []byte(`{"valid": true}`)); err != nil {
		t.Fatal(err)
	}
	for body, status := range map[string]int{
		`{}`: 200, `{"valid": "yes"}`: 200, `{"valid": true, "extra": 1}`: 200, `{"valid": false, "reason": "other"}`: 200, `{"valid": true}`: 201,
	} {
		if contract.CheckAnswer(route, status, "application/json", []byte(body)) == nil {
			t.Errorf("%d %s passed", status, body)
		}
	}
}
