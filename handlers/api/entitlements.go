package api

import (
	"fmt"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/wire"
)

// CreateEntitlement serves POST /entitlements.
func (h Handler) CreateEntitlement(c echo.Context) error {
	ctx := c.Request().Context()
	var body wire.NewEntitlement
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	if body.Config == nil && body.Type != "" {
		return domain.Invalid("integration_config", "This is required. Send {} to take the defaults.")
	}
	entitlement, err := h.Catalog.CreateEntitlement(ctx, web.ProgramCaller(c), body.Type, catalog.EntitlementPatch{
		Name: body.Name, Description: body.Description, Metadata: body.Metadata, Config: body.Config,
	})
	return h.respondWithEntitlement(c, entitlement, err)
}

// ListEntitlements serves GET /entitlements.
func (h Handler) ListEntitlements(c echo.Context) error {
	q := web.ReadQuery(c)
	filter := store.EntitlementFilter{Type: web.OneOf(q, "integration_type", h.Integrations.Types()...)}
	page, err := readPage(q)
	if err != nil {
		return err
	}
	entitlements, err := h.DB.ListEntitlements(c.Request().Context(), web.BusinessID(c), filter, page)
	if err != nil {
		return err
	}
	list, err := h.convertEntitlements(c, entitlements...)
	return respond(c, list, err)
}

// GetEntitlement serves GET /entitlements/{id}.
func (h Handler) GetEntitlement(c echo.Context) error {
	entitlement, err := h.DB.GetEntitlement(c.Request().Context(), web.BusinessID(c), c.Param("id"))
	return h.respondWithEntitlement(c, entitlement, store.OrNotFound(err, "entitlement"))
}

// UpdateEntitlement serves PATCH /entitlements/{id}.
func (h Handler) UpdateEntitlement(c echo.Context) error {
	ctx := c.Request().Context()
	var body wire.EntitlementPatch
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	entitlement, err := h.Catalog.UpdateEntitlement(
		ctx, web.ProgramCaller(c), c.Param("id"), catalog.EntitlementPatch(body),
	)
	return h.respondWithEntitlement(c, entitlement, err)
}

// DeleteEntitlement serves DELETE /entitlements/{id}.
func (h Handler) DeleteEntitlement(c echo.Context) error {
	return respondEmpty(c, h.Catalog.DeleteEntitlement(c.Request().Context(), web.ProgramCaller(c), c.Param("id")))
}

func (h Handler) respondWithEntitlement(c echo.Context, entitlement domain.Entitlement, err error) error {
	if err != nil {
		return err
	}
	list, err := h.convertEntitlements(c, entitlement)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, list.Items[0])
}

func (h Handler) convertEntitlements(
	c echo.Context, entitlements ...domain.Entitlement,
) (wire.Items[wire.Entitlement], error) {
	var withFiles []string
	for _, entitlement := range entitlements {
		if entitlement.Type == domain.TypeDigitalFiles {
			withFiles = append(withFiles, entitlement.ID)
		}
	}
	attached, err := h.DB.FilesByEntitlement(c.Request().Context(), web.BusinessID(c), withFiles)
	if err != nil {
		return wire.Items[wire.Entitlement]{}, fmt.Errorf("load files: %w", err)
	}
	converter := h.converter(c)
	return wire.TryItemsOf(entitlements, func(e domain.Entitlement) (wire.Entitlement, error) {
		return converter.Entitlement(e, attached[e.ID])
	})
}
