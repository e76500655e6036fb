// Package reference renders the OpenAPI description as an HTML page.
package reference

import (
	"maps"
	"slices"
	"strings"

	"github.com/a-h/templ"

	"github.com/grantline/grantline/views/openapi"
	"github.com/grantline/grantline/views/ui"
)

// Page is the reference of the service at baseURL.
func Page(baseURL string) templ.Component { return page(baseURL, openapi.Describe(baseURL)) }

func anchor(name string) string { return strings.ToLower(strings.ReplaceAll(name, " ", "-")) }

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

var methodTones = map[string]ui.Tone{"GET": ui.Info, "POST": ui.Good, "PATCH": ui.Warn, "DELETE": ui.Bad}

// field is a line of a list of parameters or properties.
type field struct {
	name, note string
	required   bool
	schema     *openapi.Schema
}

// fieldsOf lists the properties of a schema, or of the one that it refers to.
// Only those of a request are marked as required.
func fieldsOf(d *openapi.Document, s *openapi.Schema, inRequest bool) (fields []field) {
	if s == nil {
		return nil
	}
	if named := d.Components.Schemas[s.RefName()]; named != nil {
		s = named
	}
	for _, p := range s.Properties {
		fields = append(fields, field{
			name:     p.Name,
			note:     p.Description,
			required: inRequest && slices.Contains(s.Required, p.Name),
			schema:   p.Schema,
		})
	}
	return fields
}

func parametersIn(op *openapi.Operation, place string) (fields []field) {
	for _, p := range op.Parameters {
		if p.In == place {
			fields = append(fields, field{name: p.Name, note: p.Description, required: p.Required, schema: p.Schema})
		}
	}
	return fields
}

// typeInWords names a type in pieces, some of which lead to an object.
func typeInWords(s *openapi.Schema) (pieces []ui.Link) {
	switch {
	case s.Ref != "":
		return []ui.Link{{Label: s.RefName(), URL: "#object-" + s.RefName()}}
	case s.AnyOf != nil:
		for _, option := range s.AnyOf {
			pieces = slices.Concat(pieces, []ui.Link{{Label: " or "}}, typeInWords(option))
		}
		return pieces[1:]
	case s.Enum != nil:
		return []ui.Link{{Label: strings.Join(s.Enum, " | ")}}
	case s.Items != nil:
		pieces = append([]ui.Link{{Label: "list of "}}, typeInWords(s.Items)...)
	case s.Format == "date-time":
		pieces = []ui.Link{{Label: "time"}}
	case s.Format == "binary":
		pieces = []ui.Link{{Label: "file"}}
	default:
		pieces = []ui.Link{{Label: s.Type[0]}}
	}
	if slices.Contains(s.Type[1:], "null") {
		pieces = append(pieces, ui.Link{Label: " or null"})
	}
	return pieces
}

// linkedObjects lists the schemas that a type on the page leads to.
func linkedObjects(d *openapi.Document) []string {
	linked := map[string]bool{}
	var follow func(s *openapi.Schema)
	follow = func(s *openapi.Schema) {
		for _, f := range fieldsOf(d, s, false) {
			for _, piece := range typeInWords(f.schema) {
				if piece.URL != "" && !linked[piece.Label] {
					linked[piece.Label] = true
					follow(d.Components.Schemas[piece.Label])
				}
			}
		}
		if s != nil {
			for _, option := range s.AnyOf {
				linked[option.RefName()] = true
				follow(option)
			}
		}
	}
	for _, group := range []map[string]map[string]*openapi.Operation{d.Paths, d.Webhooks} {
		for _, methods := range group {
			for _, op := range methods {
				follow(op.Body.Schema())
				for _, response := range op.Responses {
					follow(response.Schema())
				}
			}
		}
	}
	return sortedKeys(linked)
}

// curl is a command to start from, with the fields that a body must have.
func curl(baseURL string, route openapi.Route, body []field) string {
	method, path := route.Split()
	lines := []string{"curl -X " + method + " '" + baseURL + path + "'"}
	if route.Scope != "" {
		lines = append(lines, `-H "Authorization: Bearer $GRANTLINE_API_KEY"`)
	}
	var needed []string
	for _, f := range body {
		if f.required {
			needed = append(needed, `"`+f.name+`": …`)
		}
	}
	switch {
	case route.Upload:
		lines = append(lines, "-F file=@guide.pdf")
	case route.TakesCSV:
		lines = append(lines, `-H "Content-Type: text/csv" --data-binary @customers.csv`)
	case len(needed) > 0:
		lines = append(lines, "--json '{"+strings.Join(needed, ", ")+"}'")
	case len(body) > 0:
		lines = append(lines, "--json '{…}'")
	}
	return strings.Join(lines, " \\\n  ")
}
