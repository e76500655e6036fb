package dashboard

import (
	"context"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

const sourcesPath = root + "/sources"

func sourcePath(c echo.Context) string { return sourcesPath + "/" + c.Param("source_id") }

// Sources lists the providers' endpoints.
func (h Handler) Sources(c echo.Context) error {
	sources, err := h.DB.ListSources(c.Request().Context(), businessID(c))
	if err != nil {
		return err
	}
	rows := make([]views.SourceRow, len(sources))
	for i, source := range sources {
		rows[i], err = h.sourceRow(c, source, 1)
		if err != nil {
			return err
		}
	}
	return h.render(c, http.StatusOK, "Sources", views.Sources(rows))
}

func (h Handler) sourceRow(c echo.Context, source domain.Source, newest int) (views.SourceRow, error) {
	ctx := c.Request().Context()
	events, err := h.DB.ListEvents(
		ctx, businessID(c), store.EventFilter{SourceID: source.ID}, store.Page{Limit: newest},
	)
	return views.SourceRow{Source: source, Kind: h.Providers.Describe(source.Provider), Events: events}, err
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
	ctx := c.Request().Context()
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	source, err := h.Inbox.CreateSource(ctx, caller(c), inbox.SourceInput{
		Provider: domain.Provider(form.Get("provider")),
	})
	if form.Rejects(err) {
		return h.renderNewSource(c, form)
	}
	return h.finish(c, err, sourcesPath+"/"+source.ID, "The source is created. Three steps to go.")
}

// Source shows how to connect a source, and its newest events.
func (h Handler) Source(c echo.Context) error { return h.renderSource(c, "", ui.NewForm()) }

// renderSource renders the page, with form in place of the form that holds the named field.
func (h Handler) renderSource(c echo.Context, field string, form *ui.Form) error {
	source, err := h.DB.GetSource(c.Request().Context(), businessID(c), c.Param("source_id"))
	if err != nil {
		return store.OrNotFound(err, "source")
	}
	page := views.SourcePage{
		URL:         h.Links.Hook(source.ID),
		SecretForm:  form,
		KeyForm:     ui.NewForm(),
		Providers:   h.Providers,
		Overlapping: source.AcceptsOldSecret(h.Now()),
		Overlap:     inbox.SecretOverlap,
		CatchesUp:   h.Inbox.CanCatchUp(source),
	}
	if field == "api_key" {
		page.SecretForm, page.KeyForm = page.KeyForm, form
	}
	page.SourceRow, err = h.sourceRow(c, source, 5)
	if err != nil {
		return err
	}
	return h.render(c, web.StatusOf(form), page.Kind.Label, views.Source(page))
}

// SetSourceSecret saves the secret that a source's webhooks are signed with.
func (h Handler) SetSourceSecret(c echo.Context) error {
	return h.saveCredential(c, "secret", h.Inbox.SetSecret, "The secret is saved.")
}

// SetSourceAPIKey saves the key for fetching details that the provider's webhooks leave out.
func (h Handler) SetSourceAPIKey(c echo.Context) error {
	return h.saveCredential(c, "api_key", h.Inbox.SetAPIKey, "The API key is saved.")
}

func (h Handler) saveCredential(
	c echo.Context, field string, save func(context.Context, domain.Caller, string, string) error, success string,
) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	if form.Text(field) == "" {
		err = domain.Invalid(field, "This is required.")
	} else {
		err = save(c.Request().Context(), caller(c), c.Param("source_id"), form.Text(field))
	}
	if form.Rejects(err) {
		return h.renderSource(c, field, form)
	}
	return h.finish(c, err, sourcePath(c), success)
}

// DropOldSourceSecret stops accepting the secret that was replaced.
func (h Handler) DropOldSourceSecret(c echo.Context) error {
	err := h.Inbox.DropOldSecret(c.Request().Context(), caller(c), c.Param("source_id"))
	return h.finish(c, err, sourcePath(c), "Only the new secret is accepted now.")
}

// RemoveSourceAPIKey forgets a source's API key.
func (h Handler) RemoveSourceAPIKey(c echo.Context) error {
	err := h.Inbox.SetAPIKey(c.Request().Context(), caller(c), c.Param("source_id"), "")
	return h.finish(c, err, sourcePath(c), "The API key is removed.")
}

// CatchUpSource reads a provider's subscriptions and events again.
func (h Handler) CatchUpSource(c echo.Context) error {
	err := h.Inbox.CatchUp(c.Request().Context(), caller(c), c.Param("source_id"))
	return h.finish(c, err, sourcePath(c), "Catching up. What is found appears among the events.")
}

// DeleteSource closes a source's endpoint.
func (h Handler) DeleteSource(c echo.Context) error {
	err := h.Inbox.DeleteSource(c.Request().Context(), caller(c), c.Param("source_id"))
	return h.finish(c, err, sourcesPath, "The source is deleted.")
}

// ConfirmSourceEvents records that the merchant has added the newly needed events to a webhook.
func (h Handler) ConfirmSourceEvents(c echo.Context) error {
	err := h.Inbox.ConfirmEvents(c.Request().Context(), caller(c), c.Param("source_id"))
	return h.finish(c, err, root+"/sources/"+c.Param("source_id"), "The events are confirmed.")
}
