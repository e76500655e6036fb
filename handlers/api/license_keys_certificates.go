package api

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/service/licensing"
	"github.com/grantline/grantline/views/wire"
)

// Certify serves POST /licenses/certificate.
func (h Handler) Certify(c echo.Context) error {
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
	certificate, expiresAt, err := h.Licensing.Certify(c.Request().Context(), query)
	return respond(c, wire.Certificate{Certificate: certificate, ExpiresAt: expiresAt}, err)
}

// GetKeySet serves GET /businesses/{id}/jwks.json.
func (h Handler) GetKeySet(c echo.Context) error {
	key, err := h.Licensing.PublicKey(c.Request().Context(), c.Param("id"))
	return respond(c, wire.KeySetOf(key.ID, key.X), err)
}
