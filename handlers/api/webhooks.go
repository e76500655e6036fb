package api

import (
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/webhooks"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/wire"
)

// CreateWebhook serves POST /webhooks.
func (h Handler) CreateWebhook(c echo.Context) error {
	var body wire.WebhookFields
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	endpoint, err := h.Webhooks.Create(c.Request().Context(), web.ProgramCaller(c), webhooks.Patch(body))
	return respond(c, wire.WebhookOf(endpoint), err)
}

// ListWebhooks serves GET /webhooks, the one list of this API with a cursor.
func (h Handler) ListWebhooks(c echo.Context) error {
	ctx := c.Request().Context()
	q := web.ReadQuery(c)
	limit := q.Int("limit", webhooks.MaxEndpoints, 1, 250)
	iterator := q.String("iterator")
	if iterator != "" && !strings.HasPrefix(iterator, domain.PrefixEndpoint) {
		q.Add("iterator", "Use the iterator of an earlier page.")
	}
	if err := q.Err(); err != nil {
		return err
	}
	endpoints, err := h.DB.ListEndpoints(ctx, web.BusinessID(c), store.Page{Limit: limit + 1, Before: iterator})
	list := wire.WebhookList{Data: wire.ItemsOf(endpoints, wire.WebhookOf).Items, Done: len(endpoints) <= limit}
	if !list.Done {
		list.Data, list.Iterator = list.Data[:limit], list.Data[limit-1].ID
	}
	return respond(c, list, err)
}

// GetWebhook serves GET /webhooks/{id}.
func (h Handler) GetWebhook(c echo.Context) error {
	endpoint, err := h.endpoint(c)
	return respond(c, wire.WebhookOf(endpoint), err)
}

// UpdateWebhook serves PATCH /webhooks/{id}.
func (h Handler) UpdateWebhook(c echo.Context) error {
	var body wire.WebhookFields
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	endpoint, err := h.Webhooks.Update(c.Request().Context(), web.ProgramCaller(c), c.Param("id"), webhooks.Patch(body))
	return respond(c, wire.WebhookOf(endpoint), err)
}

// DeleteWebhook serves DELETE /webhooks/{id}.
func (h Handler) DeleteWebhook(c echo.Context) error {
	return respondEmpty(c, h.Webhooks.Delete(c.Request().Context(), web.ProgramCaller(c), c.Param("id")))
}

// GetWebhookSecret serves GET /webhooks/{id}/secret.
func (h Handler) GetWebhookSecret(c echo.Context) error {
	endpoint, err := h.endpoint(c)
	return h.respondWithSecret(c, endpoint, err)
}

// RotateWebhookSecret serves POST /webhooks/{id}/secret/rotate.
func (h Handler) RotateWebhookSecret(c echo.Context) error {
	endpoint, err := h.Webhooks.Rotate(c.Request().Context(), web.ProgramCaller(c), c.Param("id"))
	return h.respondWithSecret(c, endpoint, err)
}

// GetWebhookHeaders serves GET /webhooks/{id}/headers.
func (h Handler) GetWebhookHeaders(c echo.Context) error {
	endpoint, err := h.endpoint(c)
	if err != nil {
		return err
	}
	headers, err := h.Webhooks.Headers(endpoint)
	return respond(c, headers, err)
}

// UpdateWebhookHeaders serves PATCH /webhooks/{id}/headers.
func (h Handler) UpdateWebhookHeaders(c echo.Context) error {
	ctx := c.Request().Context()
	var body wire.HeadersPatch
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	if body.Headers == nil {
		return domain.Invalid("headers", "This is required.")
	}
	_, err := h.Webhooks.Update(ctx, web.ProgramCaller(c), c.Param("id"), webhooks.Patch{Headers: body.Headers})
	return respondEmpty(c, err)
}

func (h Handler) endpoint(c echo.Context) (domain.WebhookEndpoint, error) {
	return h.Webhooks.Get(c.Request().Context(), web.BusinessID(c), c.Param("id"))
}

func (h Handler) respondWithSecret(c echo.Context, endpoint domain.WebhookEndpoint, err error) error {
	if err != nil {
		return err
	}
	secret, err := h.Webhooks.Secret(endpoint)
	return respond(c, wire.WebhookSecret{Secret: secret}, err)
}
