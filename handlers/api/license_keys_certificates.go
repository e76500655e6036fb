package api

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/views/wire"
)

// Certify serves POST /licenses/certificate.
func (h Handler) Certify(c echo.Context) error {
	var body wire.ValidateRequest
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	certificate, expiresAt, err := h.Licensing.Certify(c.Request().Context(), validationQuery(c, body))
	return respond(c, wire.Certificate{Certificate: certificate, ExpiresAt: expiresAt}, err)
}

// GetKeySet serves GET /businesses/{id}/jwks.json.
func (h Handler) GetKeySet(c echo.Context) error {
	key, err := h.Licensing.PublicKey(c.Request().Context(), c.Param("id"))
	return respond(c, wire.KeySetOf(key.ID, key.X), err)
}
