package openapi

import (
	"cmp"
	"maps"
	"net/http"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/wire"
)

var pathParameter = regexp.MustCompile(`\{(\w+)\}`)

func (all schemas) operation(r Route, section string) *Operation {
	_, path := r.Split()
	op := &Operation{
		ID:          r.ID,
		Summary:     r.Summary,
		Description: r.Notes,
		Tags:        []string{section},
		Security:    []map[string][]string{},
	}
	if r.Scope != "" {
		op.Security = append(op.Security, map[string][]string{"apiKey": {string(r.Scope)}})
	}
	for _, name := range pathParameter.FindAllStringSubmatch(path, -1) {
		op.Parameters = append(op.Parameters, Parameter{
			Name:     name[1],
			In:       "path",
			Required: true,
			Schema:   typed("string", ""),
		})
	}
	op.Parameters = append(op.Parameters, r.Query...)
	if r.Once {
		op.Parameters = append(
			op.Parameters, header("Idempotency-Key", false, "A repeat with the same key has no second effect."),
		)
	}

	csv := map[string]media{csvType: {typed("string", "")}}
	switch {
	case r.Upload:
		op.Body = &Content{Required: true, Media: map[string]media{formType: {&Schema{
			Type: Types{"object"}, Required: []string{"file"}, Properties: Properties{
				{"file", &Schema{Type: Types{"string"}, Format: "binary", Description: "The content, up to 500 MiB."}},
				{
					"filename",
					&Schema{Type: Types{"string"}, Description: "Overrides the name that the file came with."},
				},
			},
		}}}}
	case r.TakesCSV:
		op.Body = &Content{Required: true, Media: csv}
	case r.Body != nil:
		op.Body = all.content("", r.Body, inRequest)
		op.Body.Required = len(cmp.Or(all[op.Body.Schema().RefName()], op.Body.Schema()).Required) > 0
	}

	status := cmp.Or(r.Status, http.StatusOK)
	op.Responses = map[string]*Content{
		strconv.Itoa(status): all.content(http.StatusText(status)+".", r.Answer, inResponse),
	}
	if r.GivesCSV {
		op.Responses["200"].Media = csv
	}
	if r.DryRun != nil {
		op.Responses["200"] = all.content("A dry run.", r.DryRun, inResponse)
	}
	var failure any = wire.Error{}
	invalid := http.StatusUnprocessableEntity
	if strings.HasPrefix(path, "/v1/") {
		failure, invalid = wire.AccessError{}, http.StatusBadRequest
	}
	for status, when := range r.allRefusals(invalid) {
		op.Responses[strconv.Itoa(status)] = all.content(when, failure, inResponse)
	}
	return op
}

// allRefusals returns the route's own errors, and those that follow from its scope, path and body.
func (r Route) allRefusals(invalid int) refusals {
	all := refusals{
		http.StatusTooManyRequests:     "Too many requests from this address without a valid API key.",
		http.StatusInternalServerError: "A fault of ours, logged under the X-Request-Id.",
		http.StatusServiceUnavailable:  "The database cannot be reached. Try again.",
	}
	if r.Scope != "" {
		all[http.StatusUnauthorized] = "The API key is missing or not valid."
		all[http.StatusForbidden] = "The API key lacks the scope."
	}
	if strings.Contains(r.Pattern, "{") {
		all[http.StatusNotFound] = "The business has nothing with that id."
	}
	if r.Body != nil || r.Upload || r.TakesCSV || r.Once {
		all[http.StatusBadRequest] = "The body broke off."
		all[http.StatusRequestEntityTooLarge] = "The body is over the limit."
	}
	if r.Body != nil || r.Upload || r.Once || r.Query != nil {
		all[invalid] = "The input is not valid. The message names the cause."
	}
	maps.Copy(all, r.Refusals)
	if r.Once {
		all[http.StatusConflict] = strings.TrimSpace(
			all[http.StatusConflict] + " The idempotency key belongs to another request.",
		)
	}
	return all
}

func (all schemas) webhook(kind domain.WebhookType) *Operation {
	var event any = wire.Event[wire.GrantPayload]{}
	switch {
	case kind.AboutAccess():
		event = wire.AccessEvent{}
	case kind.Step == domain.StepKeyCreated:
		event = wire.Event[wire.LicenseKeyPayload]{}
	}
	return &Operation{
		ID:       kind.Name,
		Summary:  kind.Summary,
		Security: []map[string][]string{},
		Body:     all.content("", event, inResponse),
		Parameters: []Parameter{
			header("webhook-id", true, "The same on every attempt and replay."),
			header("webhook-timestamp", true, "When this attempt was sent, in Unix seconds."),
			header("webhook-signature", true, "As Standard Webhooks has it. There are two during a rotation."),
		},
		Responses: map[string]*Content{"2XX": {Description: "Acknowledges the event. Anything else is retried."}},
	}
}

func (all schemas) content(description string, value any, dir direction) *Content {
	content := &Content{Description: description}
	if value != nil {
		content.Media = map[string]media{jsonType: {all.of(reflect.TypeOf(value), dir)}}
	}
	return content
}

func header(name string, required bool, description string) Parameter {
	return Parameter{
		Name:        name,
		In:          "header",
		Required:    required,
		Description: description,
		Schema:      typed("string", ""),
	}
}

// query describes a parameter that takes values of example's type.
func query(name string, example any, description string) Parameter {
	return Parameter{
		Name:        name,
		In:          "query",
		Description: description,
		Schema:      schemas{}.of(reflect.TypeOf(example), inRequest),
	}
}
