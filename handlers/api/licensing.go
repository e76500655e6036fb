package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/service/licensing"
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
	return h.answerKey(c, http.StatusOK, c.Param("id"))
}

// Certify serves POST /licenses/certificate.
func (h Handler) Certify(c echo.Context) error {
	var body wire.ValidateRequest
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	claim := licensing.KeyQuery{Mode: licenseMode(c), Key: body.Key, DeviceID: body.InstanceID, ProductID: body.ProductID}
	certificate, expiresAt, err := h.Licensing.Certify(c.Request().Context(), claim)
	return answer(c, wire.Certificate{Certificate: certificate, ExpiresAt: expiresAt}, err)
}

// GetKeySet serves GET /businesses/{id}/jwks.json.
func (h Handler) GetKeySet(c echo.Context) error {
	key, err := h.Licensing.PublicKey(c.Request().Context(), c.Param("id"))
	return answer(c, wire.KeySetOf(key.ID, key.X), err)
}

// GetPool serves GET /entitlements/{id}/pool.
func (h Handler) GetPool(c echo.Context) error {
	pool, err := h.Licensing.Pool(c.Request().Context(), web.BusinessID(c), c.Param("id"))
	return answer(c, wire.KeyPoolOf(pool), err)
}

// AddToPool serves POST /entitlements/{id}/pool.
func (h Handler) AddToPool(c echo.Context) error {
	var body wire.PoolKeys
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	if _, err := h.Licensing.AddToPool(c.Request().Context(), web.ProgramCaller(c), c.Param("id"), body.Keys); err != nil {
		return err
	}
	return h.GetPool(c)
}
