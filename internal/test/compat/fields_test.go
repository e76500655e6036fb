package compat

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/grantline/grantline/views/openapi"
)

// The record is taken from the OpenAPI description. The API and webhook tests
// check real responses against that same description.
func TestReleasedAPIAndWebhookFieldsAreUnchanged(t *testing.T) {
	checkReleases(t, "fields.txt", describeFields(openapi.Describe("")), compareFields)
}

func TestAChangedFieldIsReported(t *testing.T) {
	compareAfter := func(change func(schemas map[string]*openapi.Schema)) []string {
		changed := openapi.Describe("")
		change(changed.Components.Schemas)
		return compareFields(describeFields(openapi.Describe("")), describeFields(changed))
	}
	field := func(object *openapi.Schema, name string) *openapi.Property {
		i := slices.IndexFunc(object.Properties, func(p openapi.Property) bool { return p.Name == name })
		return &object.Properties[i]
	}

	wantMessages(t, compareAfter(func(schemas map[string]*openapi.Schema) {
		field(schemas["Customer"], "email").Name = "address"
	}), "response Customer.email is gone")

	wantMessages(t, compareAfter(func(schemas map[string]*openapi.Schema) {
		field(schemas["Customer"], "email").Type = openapi.Types{"string", "null"}
	}), "response Customer.email was string, and is now null or string; always present")

	wantMessages(t, compareAfter(func(schemas map[string]*openapi.Schema) {
		schemas["CustomerFields"].Required = append(schemas["CustomerFields"].Required, "metadata")
	}), "request CustomerFields now requires metadata")

	wantMessages(t, compareAfter(func(schemas map[string]*openapi.Schema) {
		schemas["CustomerFields"].Required = nil
		added := openapi.Property{Name: "locale", Schema: &openapi.Schema{Type: openapi.Types{"string"}}}
		schemas["Customer"].Properties = append(schemas["Customer"].Properties, added)
	}))
}

// requires starts the one kind of fact that may be dropped but not added.
const requires = "requires "

func compareFields(released, current []entry) []string {
	isRequirement := func(e entry) bool { return strings.HasPrefix(e.fact, requires) }
	messages := missingEntries(slices.DeleteFunc(slices.Clone(released), isRequirement), current)
	for _, e := range current {
		if !isRequirement(e) || slices.Contains(released, e) {
			continue
		}
		if slices.ContainsFunc(released, func(old entry) bool { return old.subject == e.subject }) {
			messages = append(messages, e.subject+" now "+e.fact)
		}
	}
	return messages
}

type direction string

const request, response direction = "request", "response"

// fieldWalker lists what an OpenAPI document says of each field.
type fieldWalker struct {
	schemas map[string]*openapi.Schema
	visited map[string]bool
	entries []entry
}

func describeFields(document *openapi.Document) []entry {
	w := fieldWalker{schemas: document.Components.Schemas, visited: map[string]bool{}}
	for _, path := range slices.Sorted(maps.Keys(document.Paths)) {
		for _, method := range slices.Sorted(maps.Keys(document.Paths[path])) {
			name := strings.ToUpper(method) + " " + pathParameter.ReplaceAllString(path, "{}")
			w.operation(name, document.Paths[path][method])
		}
	}
	for _, event := range slices.Sorted(maps.Keys(document.Webhooks)) {
		// We send a webhook's body, so it makes the promises of a response.
		w.schema("webhook "+event+" body", document.Webhooks[event]["post"].Body.Schema(), response)
	}
	return w.entries
}

func (w *fieldWalker) add(subject, fact string) {
	w.entries = append(w.entries, entry{subject, fact})
}

func (w *fieldWalker) operation(name string, operation *openapi.Operation) {
	w.add(name, "operation "+operation.ID)
	for _, parameter := range operation.Parameters {
		if parameter.In == "path" {
			continue
		}
		w.schema(name+" "+parameter.In+" "+parameter.Name, parameter.Schema, request)
		if parameter.Required {
			w.add(name, requires+parameter.Name)
		}
	}
	w.schema(name+" body", operation.Body.Schema(), request)
	for _, status := range slices.Sorted(maps.Keys(operation.Responses)) {
		w.add(name, "status "+status)
		w.schema(name+" "+status, operation.Responses[status].Schema(), response)
	}
}

func (w *fieldWalker) schema(subject string, schema *openapi.Schema, way direction) {
	if schema == nil {
		return
	}
	types := w.alternatives(subject, schema, way)
	slices.Sort(types)
	if way == response {
		// One more type in a response can break a client. One more in a request cannot.
		types = []string{strings.Join(types, " or ")}
	}
	for _, name := range types {
		w.add(subject, name)
	}
}

// alternatives records what is inside a schema, and returns the types that it allows.
func (w *fieldWalker) alternatives(subject string, schema *openapi.Schema, way direction) []string {
	if name := schema.RefName(); name != "" {
		component := string(way) + " " + name
		if !w.visited[component] {
			w.visited[component] = true
			w.schema(component, w.schemas[name], way)
		}
		return []string{name}
	}
	for _, value := range schema.Enum {
		w.add(subject, "value "+value)
	}
	for _, property := range schema.Properties {
		field := subject + "." + property.Name
		w.schema(field, property.Schema, way)
		switch {
		case !slices.Contains(schema.Required, property.Name):
		case way == request:
			w.add(subject, requires+property.Name)
		default:
			w.add(field, "always present")
		}
	}
	w.schema(subject+"[]", schema.Items, way)
	w.schema(subject+".*", schema.Values, way)

	var types []string
	for _, name := range schema.Type {
		if name != "null" && schema.Format != "" {
			name += " (" + schema.Format + ")"
		}
		types = append(types, name)
	}
	for _, alternative := range schema.AnyOf {
		types = append(types, w.alternatives(subject, alternative, way)...)
	}
	if len(types) == 0 {
		return []string{"any"}
	}
	return types
}
