package api

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/views/wire"
)

// GetPool serves GET /entitlements/{id}/pool.
func (h Handler) GetPool(c echo.Context) error {
	pool, err := h.Licensing.Pool(c.Request().Context(), web.BusinessID(c), c.Param("id"))
	return respond(c, wire.KeyPoolOf(pool), err)
}

// AddToPool serves POST /entitlements/{id}/pool.
func (h Handler) AddToPool(c echo.Context) error {
	ctx := c.Request().Context()
	var body wire.PoolKeys
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	if _, err := h.Licensing.AddToPool(ctx, web.ProgramCaller(c), c.Param("id"), body.Keys); err != nil {
		return err
	}
	return h.GetPool(c)
}
