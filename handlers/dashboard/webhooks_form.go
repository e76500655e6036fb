package dashboard

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/webhooks"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/wire"
)

// unchangedValue is shown in the form in place of a sensitive header's value.
const unchangedValue = "(unchanged)"

// NewEndpoint asks for a URL and its events.
func (h Handler) NewEndpoint(c echo.Context) error {
	return h.render(c, http.StatusOK, "New endpoint", views.EndpointForm("", ui.NewForm()))
}

// CreateEndpoint adds an endpoint.
func (h Handler) CreateEndpoint(c echo.Context) error {
	return h.saveEndpoint(c, "", wire.WebhookHeaders{}, func(fields webhooks.Patch) (domain.WebhookEndpoint, error) {
		return h.Webhooks.Create(c.Request().Context(), caller(c), fields)
	})
}

// EditEndpoint shows an endpoint's settings.
func (h Handler) EditEndpoint(c echo.Context) error {
	endpoint, headers, err := h.endpointWithHeaders(c)
	if err != nil {
		return err
	}
	for _, name := range headers.Sensitive {
		headers.Headers[name] = unchangedValue
	}
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(headers.Headers)) {
		lines = append(lines, name+": "+headers.Headers[name])
	}
	form := ui.NewForm("url", endpoint.URL, "description", endpoint.Description, "headers", strings.Join(lines, "\n"))
	form.SetNumber("rate_limit", endpoint.RateLimit)
	form.Values["filter_types"] = endpoint.FilterTypes
	if len(endpoint.FilterTypes) > 0 {
		form.Set("events", "custom")
	}
	return h.render(c, http.StatusOK, "Edit endpoint", views.EndpointForm(endpoint.ID, form))
}

// UpdateEndpoint changes an endpoint.
func (h Handler) UpdateEndpoint(c echo.Context) error {
	endpoint, headers, err := h.endpointWithHeaders(c)
	if err != nil {
		return err
	}
	return h.saveEndpoint(c, endpoint.ID, headers, func(patch webhooks.Patch) (domain.WebhookEndpoint, error) {
		return h.Webhooks.Update(c.Request().Context(), caller(c), endpoint.ID, patch)
	})
}

func (h Handler) endpointWithHeaders(
	c echo.Context,
) (endpoint domain.WebhookEndpoint, headers wire.WebhookHeaders, err error) {
	endpoint, err = h.Webhooks.Get(c.Request().Context(), businessID(c), c.Param("webhook_id"))
	if err == nil {
		headers, err = h.Webhooks.Headers(endpoint)
	}
	return endpoint, headers, err
}

func (h Handler) saveEndpoint(
	c echo.Context, id string, present wire.WebhookHeaders, save func(webhooks.Patch) (domain.WebhookEndpoint, error),
) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	var types []string
	if form.Get("events") == "custom" {
		types = form.Values["filter_types"]
		if len(types) == 0 {
			form.Problems.Add("filter_types", "Choose at least one type.")
		}
	}
	patch := webhooks.Patch{
		URL:         domain.Set(form.Text("url")),
		Description: domain.Set(form.Text("description")),
		FilterTypes: domain.Set(types),
		RateLimit:   domain.SetOrClear(form.Number("rate_limit")),
		Headers:     readHeaders(form, present),
	}
	var endpoint domain.WebhookEndpoint
	err = form.Err()
	if err == nil {
		endpoint, err = save(patch)
	}
	if form.Rejects(err) {
		return h.render(c, web.StatusOf(form), "Webhook endpoint", views.EndpointForm(id, form))
	}
	return h.finish(c, err, views.EndpointURL(endpoint.ID), "The endpoint is saved.")
}

// readHeaders turns the form's lines into a patch that also removes the headers no longer among them.
func readHeaders(form *ui.Form, present wire.WebhookHeaders) map[string]*string {
	patch := map[string]*string{}
	for _, name := range slices.AppendSeq(present.Sensitive, maps.Keys(present.Headers)) {
		patch[name] = nil
	}
	for line := range strings.Lines(form.Text("headers")) {
		name, value, found := strings.Cut(line, ":")
		name = strings.TrimSpace(name)
		value = strings.TrimSpace(value)
		switch {
		case name == "" && !found:
		case !found:
			form.Problems.Add("headers", "Write each header on a line of its own, as Name: value.")
		case value != unchangedValue:
			patch[name] = &value
		case slices.Contains(present.Sensitive, name):
			delete(patch, name)
		default:
			form.Problems.Add("headers", "Enter the value of %s.", domain.CleanLine(name, 60))
		}
	}
	return patch
}
