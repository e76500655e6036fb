package api

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/licensing"
	"github.com/grantline/grantline/views/wire"
)

// TestPrefix is the path prefix under which the public license routes use test keys.
const TestPrefix = "/test"

// Activate serves POST /licenses/activate.
func (h Handler) Activate(c echo.Context) error {
	var body wire.ActivateRequest
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	ctx := c.Request().Context()
	query := licensing.KeyQuery{Mode: licenseMode(c), Key: body.Key, ProductID: body.ProductID}
	activation, err := h.Licensing.Activate(ctx, query, body.Name, body.Fingerprint)
	if err != nil {
		return err
	}
	details, err := h.Holdings.Get(ctx, activation.Device.BusinessID, activation.GrantID)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, wire.ActivationOf(activation.Device, details))
}

// Validate serves POST /licenses/validate.
func (h Handler) Validate(c echo.Context) error {
	var body wire.ValidateRequest
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	query := licensing.KeyQuery{
		Mode:      licenseMode(c),
		Key:       body.Key,
		DeviceID:  body.InstanceID,
		ProductID: body.ProductID,
	}
	verdict, err := h.Licensing.Validate(c.Request().Context(), query)
	return respond(c, wire.Validation{Valid: verdict == licensing.Valid, Reason: string(verdict)}, err)
}

// Deactivate serves POST /licenses/deactivate.
func (h Handler) Deactivate(c echo.Context) error {
	ctx := c.Request().Context()
	var body wire.DeactivateRequest
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	return respondEmpty(c, h.Licensing.Deactivate(ctx, licensing.KeyQuery{
		Mode:     licenseMode(c),
		Key:      body.Key,
		DeviceID: body.InstanceID,
	}))
}

// Preflight lets a page of any origin call a public license route. No cookie is
// read there, so whichever headers an SDK asks for are harmless.
func Preflight(c echo.Context) error {
	header := c.Response().Header()
	header.Set(echo.HeaderAccessControlAllowOrigin, "*")
	header.Set(echo.HeaderAccessControlAllowMethods, http.MethodPost)
	header.Set(echo.HeaderAccessControlAllowHeaders,
		cmp.Or(c.Request().Header.Get(echo.HeaderAccessControlRequestHeaders), "Authorization, Content-Type"))
	header.Set(echo.HeaderAccessControlMaxAge, "86400")
	return c.NoContent(http.StatusNoContent)
}

// licenseMode keeps a test key from unlocking an app that was shipped for real sales.
func licenseMode(c echo.Context) domain.Mode {
	if strings.HasPrefix(c.Path(), TestPrefix+"/") {
		return domain.ModeTest
	}
	if program := web.Program(c); program != nil {
		return program.Business.Mode
	}
	return domain.ModeLive
}
