package api

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/views/wire"
)

// CreateSource serves POST /sources.
func (h Handler) CreateSource(c echo.Context) error {
	var body wire.NewSource
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	// The dashboard can add the secret later. This API has no route for that.
	if _, known := h.Providers.Find(body.Provider); known && body.Secret == "" {
		return domain.Invalid("secret", "This is required.")
	}
	in := inbox.SourceInput{Provider: body.Provider, Secret: body.Secret, APIKey: body.APIKey}
	source, err := h.Inbox.CreateSource(c.Request().Context(), web.ProgramCaller(c), in)
	return respond(c, h.convertSource(source), err)
}

// ListSources serves GET /sources, which is not paged.
func (h Handler) ListSources(c echo.Context) error {
	found, err := h.DB.ListSources(c.Request().Context(), web.BusinessID(c))
	return respond(c, wire.ItemsOf(found, h.convertSource), err)
}

// DeleteSource serves DELETE /sources/{id}.
func (h Handler) DeleteSource(c echo.Context) error {
	return respondEmpty(c, h.Inbox.DeleteSource(c.Request().Context(), web.ProgramCaller(c), c.Param("id")))
}

func (h Handler) convertSource(s domain.Source) wire.Source {
	return wire.Source{ID: s.ID, Provider: s.Provider, URL: h.Links.Hook(s.ID), CreatedAt: s.CreatedAt}
}
