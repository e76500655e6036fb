package api

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/wire"
)

// ImportKey serves POST /license_keys.
func (h Handler) ImportKey(c echo.Context) error {
	var body wire.ImportedKey
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	var problems domain.Problems
	problems.Required("customer_id", body.CustomerID, domain.MaxExternalID)
	problems.Required("product_id", body.ProductID, domain.MaxExternalID)
	if len(problems) > 0 {
		return problems.Err()
	}
	key := lifecycle.KeyInput{Text: body.Key, ActivationsLimit: body.ActivationsLimit, ExpiresAt: body.ExpiresAt.Time()}
	id, err := h.Lifecycle.ImportKey(c.Request().Context(), web.ProgramCaller(c), body.CustomerID, body.ProductID, key)
	if err != nil {
		return err
	}
	return h.respondWithKey(c, http.StatusCreated, id)
}

// ListKeys serves GET /license_keys.
func (h Handler) ListKeys(c echo.Context) error {
	ctx := c.Request().Context()
	q := web.ReadQuery(c)
	filter := store.LicenseKeyFilter{
		CustomerID: q.String("customer_id"), ProductID: q.String("product_id"),
		Status:      web.OneOf(q, "status", wire.KeyStatuses()...),
		Origin:      web.OneOf(q, "source", wire.KeyOrigins()...),
		CreatedFrom: q.Time("created_at_gte"), CreatedTo: q.Time("created_at_lte"),
	}
	page, err := readPage(q)
	if err != nil {
		return err
	}
	keys, err := h.DB.ListLicenseKeys(ctx, web.BusinessID(c), filter, h.Now(), page)
	if err != nil {
		return err
	}
	grants, err := h.Holdings.GetAll(ctx, web.BusinessID(c), wire.ItemsOf(keys, func(k domain.LicenseKey) string {
		return k.GrantID
	}).Items)
	slices.SortFunc(grants, func(a, b domain.GrantDetails) int { return cmp.Compare(b.KeyID, a.KeyID) })
	return respond(c, wire.ItemsOf(grants, h.converter(c).LicenseKey), err)
}

// GetKey serves GET /license_keys/{id}.
func (h Handler) GetKey(c echo.Context) error {
	return h.respondWithKey(c, http.StatusOK, c.Param("id"))
}

// UpdateKey serves PATCH /license_keys/{id}.
func (h Handler) UpdateKey(c echo.Context) error {
	var body wire.LicenseKeyPatch
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	patch := lifecycle.KeyPatch{
		Disabled:         body.Disabled,
		ActivationsLimit: body.ActivationsLimit,
		ExpiresAt:        wire.TimePatch(body.ExpiresAt),
	}
	if err := h.Lifecycle.UpdateKey(c.Request().Context(), web.ProgramCaller(c), c.Param("id"), patch); err != nil {
		return err
	}
	return h.respondWithKey(c, http.StatusOK, c.Param("id"))
}

func (h Handler) respondWithKey(c echo.Context, status int, id string) error {
	details, err := h.Holdings.GetByKey(c.Request().Context(), web.BusinessID(c), id)
	if err != nil {
		return err
	}
	return c.JSON(status, h.converter(c).LicenseKey(details))
}

// ListInstances serves GET /license_key_instances.
func (h Handler) ListInstances(c echo.Context) error {
	q := web.ReadQuery(c)
	filter := store.DeviceFilter{KeyID: q.String("license_key_id"), GrantID: q.String("grant_id")}
	page, err := readPage(q)
	if err != nil {
		return err
	}
	devices, err := h.DB.ListDevices(c.Request().Context(), web.BusinessID(c), filter, page)
	return respond(c, wire.ItemsOf(devices, wire.InstanceOf), err)
}

// GetInstance serves GET /license_key_instances/{id}.
func (h Handler) GetInstance(c echo.Context) error {
	device, err := h.DB.GetDevice(c.Request().Context(), web.BusinessID(c), c.Param("id"))
	return respond(c, wire.InstanceOf(device), store.OrNotFound(err, "license key instance"))
}

// UpdateInstance serves PATCH /license_key_instances/{id}.
func (h Handler) UpdateInstance(c echo.Context) error {
	var body wire.InstancePatch
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	device, err := h.Licensing.RenameDevice(c.Request().Context(), web.ProgramCaller(c), c.Param("id"), body.Name)
	return respond(c, wire.InstanceOf(device), err)
}
