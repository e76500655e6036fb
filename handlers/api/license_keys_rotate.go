package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/views/wire"
)

// RotateKey serves POST /license_keys/{id}/rotate.
func (h Handler) RotateKey(c echo.Context) error {
	var body wire.KeyRotation
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	rotation := lifecycle.Rotation{Text: body.Key, DeactivateDevices: body.DeactivateDevices}
	if err := h.Lifecycle.RotateKey(c.Request().Context(), web.ProgramCaller(c), c.Param("id"), rotation); err != nil {
		return err
	}
	return h.respondWithKey(c, http.StatusOK, c.Param("id"))
}
