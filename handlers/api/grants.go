package api

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/wire"
)

// ListGrants serves GET /entitlements/{id}/grants. The grants of a deleted entitlement remain,
// so they can still be listed and revoked.
func (h Handler) ListGrants(c echo.Context) error {
	existed, err := h.DB.EntitlementExisted(c.Request().Context(), web.BusinessID(c), c.Param("id"))
	if err != nil {
		return err
	}
	if !existed {
		return domain.NotFound("entitlement")
	}
	q := web.ReadQuery(c)
	return h.respondWithGrants(c, q, store.GrantFilter{
		EntitlementID: c.Param("id"),
		CustomerID:    q.String("customer_id"),
	})
}

// RevokeGrant serves DELETE /entitlements/{id}/grants/{grant_id}.
func (h Handler) RevokeGrant(c echo.Context) error {
	ctx := c.Request().Context()
	grant, err := h.DB.GetGrant(ctx, web.BusinessID(c), c.Param("grant_id"))
	if err != nil {
		return store.OrNotFound(err, "grant")
	}
	if grant.EntitlementID != c.Param("id") {
		return domain.NotFound("grant")
	}
	return h.respondWithGrant(c, grant.ID, h.Lifecycle.RevokeGrant(ctx, web.ProgramCaller(c), grant.ID))
}

// GetGrant serves GET /grants/{grant_id}.
func (h Handler) GetGrant(c echo.Context) error {
	return h.respondWithGrant(c, c.Param("grant_id"), nil)
}

// CreateGrant serves POST /grants.
func (h Handler) CreateGrant(c echo.Context) error {
	var body wire.NewGrant
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	var problems domain.Problems
	problems.Required("entitlement_id", body.EntitlementID, domain.MaxExternalID)
	problems.Required("customer_id", body.CustomerID, domain.MaxExternalID)
	if len(problems) > 0 {
		return problems.Err()
	}
	id, err := h.Lifecycle.IssueGrant(c.Request().Context(), web.ProgramCaller(c), body.EntitlementID, body.CustomerID)
	return h.respondWithGrant(c, id, err)
}

// RetryGrant serves POST /grants/{grant_id}/retry.
func (h Handler) RetryGrant(c echo.Context) error {
	id := c.Param("grant_id")
	return h.respondWithGrant(c, id, h.Lifecycle.RetryGrant(c.Request().Context(), web.ProgramCaller(c), id))
}

// RestoreGrant serves POST /grants/{grant_id}/restore.
func (h Handler) RestoreGrant(c echo.Context) error {
	id := c.Param("grant_id")
	return h.respondWithGrant(c, id, h.Lifecycle.RestoreGrant(c.Request().Context(), web.ProgramCaller(c), id))
}

// FulfilGrant serves POST /grants/{grant_id}/license-key.
func (h Handler) FulfilGrant(c echo.Context) error {
	var body wire.SuppliedKey
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	if body.Key == nil {
		return domain.Invalid("key", "This is required.")
	}
	id := c.Param("grant_id")
	key := lifecycle.KeyInput{
		Text:             *body.Key,
		ActivationsLimit: body.ActivationsLimit,
		ExpiresAt:        body.ExpiresAt.Time(),
	}
	return h.respondWithGrant(c, id, h.Lifecycle.FulfilKey(c.Request().Context(), web.ProgramCaller(c), id, key))
}

// respondWithGrant sends a grant's current state. If err is not nil, it returns err instead.
func (h Handler) respondWithGrant(c echo.Context, id string, err error) error {
	if err != nil {
		return err
	}
	details, err := h.Holdings.Get(c.Request().Context(), web.BusinessID(c), id)
	if err != nil {
		return err
	}
	grant, err := h.converter(c).Grant(details)
	return respond(c, grant, err)
}

// respondWithGrants sends a page of the grants that match filter and the query's status.
func (h Handler) respondWithGrants(c echo.Context, q *web.Query, filter store.GrantFilter) error {
	filter.Status = web.OneOf(q, "status", domain.GrantStatuses()...)
	page, err := readPage(q)
	if err != nil {
		return err
	}
	grants, err := h.Holdings.List(c.Request().Context(), web.BusinessID(c), filter, page)
	if err != nil {
		return err
	}
	list, err := wire.TryItemsOf(grants, h.converter(c).Grant)
	return respond(c, list, err)
}
