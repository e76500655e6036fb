// Package contract holds real answers and webhooks against the OpenAPI
// description. It is stricter than the description: a field that is sent but
// not described is a failure.
package contract

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/tidwall/gjson"

	"github.com/grantline/grantline/views/openapi"
)

const location = "file:///openapi.json"

var (
	described = openapi.Describe("https://example.com")

	compiling sync.Mutex
	compiler  = sync.OnceValues(func() (*jsonschema.Compiler, error) {
		encoded, err := json.Marshal(described)
		if err != nil {
			return nil, err
		}
		document, err := jsonschema.UnmarshalJSON(bytes.NewReader(encoded))
		if err != nil {
			return nil, err
		}
		closeObjects(document)
		return NewCompiler(location, document)
	})
)

// NewCompiler prepares the schemas of a document, with formats asserted.
func NewCompiler(location string, document any) (*jsonschema.Compiler, error) {
	c := jsonschema.NewCompiler()
	c.DefaultDraft(jsonschema.Draft2020)
	c.AssertFormat()
	return c, c.AddResource(location, document)
}

// Validate holds a JSON text against the schema at a location.
func Validate(c *jsonschema.Compiler, location string, body []byte) error {
	compiling.Lock()
	schema, err := c.Compile(location)
	compiling.Unlock()
	if err != nil {
		return err
	}
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(body))
	if err == nil {
		err = schema.Validate(value)
	}
	if err != nil {
		return fmt.Errorf("%w\nin %.2000s", err, body)
	}
	return nil
}

func closeObjects(node any) {
	switch node := node.(type) {
	case map[string]any:
		for _, child := range node {
			closeObjects(child)
		}
		if node["properties"] != nil && node["additionalProperties"] == nil {
			node["additionalProperties"] = false
		}
	case []any:
		for _, child := range node {
			closeObjects(child)
		}
	}
}

func check(body []byte, steps ...string) error {
	c, err := compiler()
	if err != nil {
		return err
	}
	pointer := location + "#"
	for _, step := range append(steps, "content", "application/json", "schema") {
		pointer += "/" + url.PathEscape(strings.ReplaceAll(step, "/", "~1"))
	}
	return Validate(c, pointer, body)
}

// Find returns the described route that serves a request. A fixed part of a path wins over an id.
func Find(method, path string) (found openapi.Route, ok bool) {
	asked := strings.Split(strings.TrimPrefix(path, "/test"), "/")
	for _, section := range openapi.Sections() {
		for _, route := range section.Routes {
			routeMethod, pattern := route.Split()
			matches := slices.EqualFunc(strings.Split(pattern, "/"), asked, func(want, got string) bool {
				return want == got || strings.HasPrefix(want, "{")
			})
			if routeMethod == method && matches &&
				(!ok || strings.Count(pattern, "{") < strings.Count(found.Pattern, "{")) {
				found, ok = route, true
			}
		}
	}
	return found, ok
}

// CheckAnswer reports how an answer of a route differs from its description.
func CheckAnswer(route openapi.Route, status int, contentType string, body []byte) error {
	method, path := route.Split()
	switch want := described.Operation(route).Responses[strconv.Itoa(status)]; {
	case want == nil:
		return fmt.Errorf("%s is not described as answering %d: %s", route.Pattern, status, body)
	case want.IsCSV() && strings.HasPrefix(contentType, "text/csv"):
		return nil
	case want.Schema() == nil && len(body) > 0:
		return fmt.Errorf("%s is described as answering %d without a body: %s", route.Pattern, status, body)
	case want.Schema() == nil:
		return nil
	case !strings.HasPrefix(contentType, "application/json"):
		return fmt.Errorf("%s answered with the type %q", route.Pattern, contentType)
	}
	return check(body, "paths", path, strings.ToLower(method), "responses", strconv.Itoa(status))
}

// CheckWebhook reports how the body of a webhook differs from its description.
func CheckWebhook(body []byte) error {
	return check(body, "webhooks", gjson.GetBytes(body, "type").String(), "post", "requestBody")
}

// Transport fails any request to a described route whose answer differs from
// the description, or that succeeded with a parameter that is not described.
type Transport struct{}

// RoundTrip implements [http.RoundTripper].
func (Transport) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := http.DefaultTransport.RoundTrip(request)
	route, ok := Find(request.Method, request.URL.EscapedPath())
	if err != nil || !ok {
		return response, err
	}
	body, err := io.ReadAll(response.Body)
	err = cmp.Or(err, response.Body.Close(),
		CheckAnswer(route, response.StatusCode, response.Header.Get("Content-Type"), body))
	for name := range request.URL.Query() {
		if response.StatusCode == http.StatusOK &&
			!slices.ContainsFunc(route.Query, func(p openapi.Parameter) bool { return p.Name == name }) {
			err = cmp.Or(err, fmt.Errorf("%s is not described as taking %s", route.Pattern, name))
		}
	}
	if err != nil {
		return nil, err
	}
	response.Body = io.NopCloser(bytes.NewReader(body))
	return response, nil
}
