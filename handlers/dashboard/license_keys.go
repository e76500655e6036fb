package dashboard

import (
	"errors"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/words"
)

// SupplyKey fulfils a grant that waits for the merchant's key.
func (h Handler) SupplyKey(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	key := lifecycle.KeyInput{
		Text:             form.Get("key"),
		ActivationsLimit: form.Number("activations_limit"),
		ExpiresAt:        form.EndOfDay("expires_at"),
	}
	err = form.Err()
	if err == nil {
		err = h.Lifecycle.FulfilKey(c.Request().Context(), caller(c), c.Param("grant_id"), key)
	}
	if form.Rejects(err) {
		return h.renderGrant(c, form)
	}
	return h.finishMailing(c, err, grantPath(c),
		"The key is delivered, and on its way by e-mail.", "The key is delivered, but its e-mail is not sent")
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
	key, err := h.grantKey(c)
	if err != nil {
		return err
	}
	return h.Lifecycle.UpdateKey(c.Request().Context(), caller(c), key.ID, lifecycle.KeyPatch{Disabled: &disabled})
}

func (h Handler) grantKey(c echo.Context) (domain.LicenseKey, error) {
	grant, err := h.DB.GetGrant(c.Request().Context(), businessID(c), c.Param("grant_id"))
	if err != nil {
		return domain.LicenseKey{}, store.OrNotFound(err, "grant")
	}
	key, err := h.DB.GetLicenseKey(c.Request().Context(), businessID(c), grant.KeyID)
	return key, store.OrNotFound(err, "license key")
}

// SetKeyTerms changes the limit and the expiry of a grant's key.
func (h Handler) SetKeyTerms(c echo.Context) error {
	key, err := h.grantKey(c)
	if err != nil {
		return err
	}
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	patch := lifecycle.KeyPatch{ActivationsLimit: domain.SetOrClear(form.Number("activations_limit"))}
	// If the date was not changed, the expiry keeps its time of day.
	if form.Text("expires_at") != views.KeyTerms(key).Get("expires_at") {
		patch.ExpiresAt = domain.SetOrClear(form.EndOfDay("expires_at"))
	}
	err = form.Err()
	if err == nil {
		err = h.Lifecycle.UpdateKey(c.Request().Context(), caller(c), key.ID, patch)
	}
	if form.Rejects(err) {
		return h.renderGrant(c, form)
	}
	if err == nil && patch.ExpiresAt.Given {
		return h.finishKeyExpiry(c, key.ID)
	}
	return h.finish(c, err, grantPath(c), keyTermsSaved)
}

const keyTermsSaved = "The key’s terms are saved."

// finishKeyExpiry reports a key's new expiry. It warns if the key's access ends sooner.
func (h Handler) finishKeyExpiry(c echo.Context, keyID string) error {
	grant, err := h.Holdings.GetByKey(c.Request().Context(), businessID(c), keyID)
	if err != nil {
		return err
	}
	end := grant.Key.End(grant.Grant)
	if end == nil || (grant.Key.ExpiresAt != nil && end.Equal(*grant.Key.ExpiresAt)) {
		return h.finish(c, nil, grantPath(c), keyTermsSaved)
	}
	warning := keyTermsSaved + " But the key works only as long as its access: until " + words.DateTime(*end) +
		". Extend the access below."
	return h.session(c).RedirectWith(grantPath(c), ui.Warn, warning)
}

// RotateKey replaces a grant's key.
func (h Handler) RotateKey(c echo.Context) error {
	key, err := h.grantKey(c)
	if err != nil {
		return err
	}
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	rotation := lifecycle.Rotation{Text: form.Get("new_key"), DeactivateDevices: form.Has("deactivate_devices")}
	err = h.Lifecycle.RotateKey(c.Request().Context(), caller(c), key.ID, rotation)
	if refusal, ok := errors.AsType[*domain.Error](err); ok && len(refusal.Fields) > 0 {
		form.Problems.Add("new_key", "%s", refusal.Fields[0].Message)
		return h.renderGrant(c, form)
	}
	return h.finishMailing(c, err, grantPath(c),
		"The key is replaced, and the new one is on its way by e-mail.",
		"The key is replaced, but its e-mail is not sent")
}

// DeactivateDevice frees a slot of a grant's key.
func (h Handler) DeactivateDevice(c echo.Context) error {
	device, err := h.Licensing.RemoveDevice(c.Request().Context(), caller(c), c.Param("grant_id"), c.Param("device_id"))
	return h.finish(c, err, grantPath(c), words.Quote(device.Name)+" is deactivated.")
}
