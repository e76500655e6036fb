package dashboard

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/inbox"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

const sourcesPath = root + "/sources"

// Sources lists the providers' endpoints.
func (h Handler) Sources(c echo.Context) error {
	sources, err := h.DB.ListSources(c.Request().Context(), businessID(c))
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Sources", views.Sources(sources, h.Providers))
}

// NewSource asks which provider to connect.
func (h Handler) NewSource(c echo.Context) error { return h.renderNewSource(c, ui.NewForm()) }

func (h Handler) renderNewSource(c echo.Context, form *ui.Form) error {
	options := make([]ui.Option, len(h.Providers))
	for i, provider := range h.Providers {
		options[i] = ui.Option{Value: string(provider.Describe().Provider), Label: provider.Describe().Label}
	}
	return h.render(c, web.StatusOf(form), "New source", views.NewSource(form, options))
}

// CreateSource opens an endpoint, whose secret is asked for next.
func (h Handler) CreateSource(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	source, err := h.Inbox.CreateSource(c.Request().Context(), caller(c), inbox.SourceInput{Provider: domain.Provider(form.Get("provider"))})
	if form.Rejects(err) {
		return h.renderNewSource(c, form)
	}
	return h.finish(c, err, sourcesPath+"/"+source.ID, "The source is created. Three steps to go.")
}

// Source shows how to connect a source, and its newest events.
func (h Handler) Source(c echo.Context) error { return h.renderSource(c, ui.NewForm()) }

func (h Handler) renderSource(c echo.Context, form *ui.Form) error {
	ctx := c.Request().Context()
	source, err := h.DB.GetSource(ctx, businessID(c), c.Param("source_id"))
	if err != nil {
		return store.OrNotFound(err, "source")
	}
	events, err := h.DB.ListSourceEvents(ctx, businessID(c), source.ID)
	if err != nil {
		return err
	}
	page := views.SourcePage{Source: source, Kind: h.Providers.Describe(source.Provider), URL: h.Links.Hook(source.ID), Form: form}
	for _, event := range events {
		page.Events = append(page.Events, views.SourceEvent(event))
	}
	return h.render(c, web.StatusOf(form), page.Kind.Label, views.Source(page))
}

// SetSourceSecret saves the secret that a source's deliveries are signed with.
func (h Handler) SetSourceSecret(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	err = h.Inbox.SetSecret(c.Request().Context(), caller(c), c.Param("source_id"), form.Get("secret"))
	if form.Rejects(err) {
		return h.renderSource(c, form)
	}
	return h.finish(c, err, sourcesPath+"/"+c.Param("source_id"), "The secret is saved.")
}

// DeleteSource closes a source's endpoint.
func (h Handler) DeleteSource(c echo.Context) error {
	return h.finish(c, h.Inbox.DeleteSource(c.Request().Context(), caller(c), c.Param("source_id")), sourcesPath, "The source is deleted.")
}

// ApproveEvent delivers an order that waits because of its size.
func (h Handler) ApproveEvent(c echo.Context) error {
	sourceID, err := h.Inbox.Approve(c.Request().Context(), caller(c), c.Param("event_id"))
	return h.finish(c, err, sourcesPath+"/"+sourceID, "The order is being delivered.")
}
