// Package openapi describes both APIs and the webhooks in OpenAPI 3.1.
//
// To describe a new route, give its request and response types in package wire, and
// add a [Route] to one of the lists that [Sections] names. The tests of package
// handlers fail until the two lists of routes agree, and check real responses.
package openapi

import (
	"cmp"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/domain"
)

// Section is a group of routes.
type Section struct {
	Name   string
	Intro  string
	Routes []Route
}

// Route describes one method and path.
type Route struct {
	// Pattern is the method and the path, such as "GET /grants/{grant_id}".
	Pattern string
	ID      string
	Summary string
	Notes   string
	// Scope is what it asks of the API key, and empty for a public route.
	Scope domain.Scope
	Query []Parameter
	// Body and Answer are values of the request and response types in package wire, or nil for none.
	Body   any
	Answer any
	// Upload takes a file in place of a JSON body.
	Upload bool
	// TakesCSV and GivesCSV are set where CSV stands in for the JSON.
	TakesCSV, GivesCSV bool
	// DryRun is the body of the 200 response to a dry run.
	DryRun any
	// Status is the status of a successful response. Zero means 200.
	Status int
	// Refusals describes the route's own error statuses. Those that any route can return are added later.
	Refusals refusals
	// Once is set on a route that honours Idempotency-Key.
	Once bool
}

type refusals = map[int]string

// Split returns the method and the path.
func (r Route) Split() (method, path string) {
	method, path, _ = strings.Cut(r.Pattern, " ")
	return method, path
}

// Sections lists every route, in reading order.
func Sections() []Section { return slices.Concat(rootSections(), accessSections()) }

// Document is an OpenAPI description.
type Document struct {
	OpenAPI    string                           `json:"openapi"`
	Info       info                             `json:"info"`
	Servers    []server                         `json:"servers"`
	Tags       []tag                            `json:"tags"`
	Paths      map[string]map[string]*Operation `json:"paths"`
	Webhooks   map[string]map[string]*Operation `json:"webhooks"`
	Components components                       `json:"components"`
}

type (
	info struct {
		Title       string `json:"title"`
		Version     string `json:"version"`
		Description string `json:"description"`
	}
	server struct {
		URL string `json:"url"`
	}
	tag struct {
		Name        string `json:"name"`
		Description string `json:"description"`
	}
	components struct {
		Schemas  schemas           `json:"schemas"`
		Security map[string]scheme `json:"securitySchemes"`
	}
	scheme struct {
		Type   string `json:"type"`
		Scheme string `json:"scheme"`
	}
	media struct {
		Schema *Schema `json:"schema"`
	}
)

// Operation is a route or a webhook as OpenAPI has it.
type Operation struct {
	ID          string                `json:"operationId"`
	Summary     string                `json:"summary"`
	Description string                `json:"description,omitempty"`
	Tags        []string              `json:"tags,omitempty"`
	Security    []map[string][]string `json:"security"`
	Parameters  []Parameter           `json:"parameters,omitempty"`
	Body        *Content              `json:"requestBody,omitempty"`
	Responses   map[string]*Content   `json:"responses"`
}

// Parameter is a value in the path, the query or a header.
type Parameter struct {
	Name        string  `json:"name"`
	In          string  `json:"in"`
	Description string  `json:"description,omitempty"`
	Required    bool    `json:"required,omitempty"`
	Schema      *Schema `json:"schema"`
}

// Content is the body of a request or a response.
type Content struct {
	Description string           `json:"description,omitempty"`
	Required    bool             `json:"required,omitempty"`
	Media       map[string]media `json:"content,omitempty"`
}

// Schema returns the schema of the body, or nil if there is none.
func (c *Content) Schema() *Schema {
	if c == nil {
		return nil
	}
	return cmp.Or(c.Media[jsonType].Schema, c.Media[formType].Schema)
}

const jsonType, formType, csvType = "application/json", "multipart/form-data", "text/csv"

// IsCSV reports whether the body is a CSV file.
func (c *Content) IsCSV() bool { return c.Media[csvType].Schema != nil }

// Describe builds the description of the service at baseURL.
func Describe(baseURL string) *Document {
	all := schemas{}
	all.addHandWritten()
	d := &Document{
		OpenAPI: "3.1.0", Servers: []server{{URL: baseURL}},
		Info: info{Title: "Grantline", Version: "1", Description: "Two APIs on the same rows, ids and API keys. " +
			"The root API has the shapes of Dodo Payments’ entitlements. " +
			"The access API, under /v1, says who may use which product."},
		Paths: map[string]map[string]*Operation{}, Webhooks: map[string]map[string]*Operation{},
		Components: components{Schemas: all, Security: map[string]scheme{"apiKey": {Type: "http", Scheme: "bearer"}}},
	}
	for _, section := range Sections() {
		d.Tags = append(d.Tags, tag{Name: section.Name, Description: section.Intro})
		for _, route := range section.Routes {
			method, path := route.Split()
			if d.Paths[path] == nil {
				d.Paths[path] = map[string]*Operation{}
			}
			d.Paths[path][strings.ToLower(method)] = all.operation(route, section.Name)
		}
	}
	for _, kind := range domain.WebhookTypes() {
		d.Webhooks[kind.Name] = map[string]*Operation{"post": all.webhook(kind)}
	}
	return d
}

// Operation returns the description of one of [Sections]' routes.
func (d *Document) Operation(r Route) *Operation {
	method, path := r.Split()
	return d.Paths[path][strings.ToLower(method)]
}
