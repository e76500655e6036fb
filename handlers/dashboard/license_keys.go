package dashboard

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/lifecycle"
	"github.com/grantline/grantline/store"
)

// SupplyKey fulfils a grant that waits for the merchant's key.
func (h Handler) SupplyKey(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	key := lifecycle.KeyInput{Text: form.Get("key"), ActivationsLimit: form.Number("activations_limit"), ExpiresAt: form.EndOfDay("expires_at")}
	if err = form.Err(); err == nil {
		err = h.Lifecycle.FulfilKey(c.Request().Context(), caller(c), c.Param("grant_id"), key)
	}
	if form.Rejects(err) {
		return h.renderGrant(c, form)
	}
	return h.finish(c, err, grantPath(c), "The key is delivered, and on its way by e-mail.")
}

// DisableKey stops a grant's key from validating.
func (h Handler) DisableKey(c echo.Context) error {
	return h.finish(c, h.setKeyDisabled(c, true), grantPath(c), "The key is disabled.")
}

// EnableKey undoes DisableKey.
func (h Handler) EnableKey(c echo.Context) error {
	return h.finishUnblocking(c, h.setKeyDisabled(c, false), "The key is enabled.")
}

func (h Handler) setKeyDisabled(c echo.Context, disabled bool) error {
	grant, err := h.DB.GetGrant(c.Request().Context(), businessID(c), c.Param("grant_id"))
	if err != nil {
		return store.OrNotFound(err, "grant")
	}
	return h.Lifecycle.UpdateKey(c.Request().Context(), caller(c), grant.KeyID, lifecycle.KeyPatch{Disabled: &disabled})
}

// DeactivateDevice frees a slot of a grant's key.
func (h Handler) DeactivateDevice(c echo.Context) error {
	device, err := h.Licensing.RemoveDevice(c.Request().Context(), caller(c), c.Param("grant_id"), c.Param("device_id"))
	return h.finish(c, err, grantPath(c), "“"+device.Name+"” is deactivated.")
}
