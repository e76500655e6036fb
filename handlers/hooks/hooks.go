// Package hooks receives the webhooks of payment providers.
package hooks

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/service/inbox"
)

// Handler serves the hook route.
type Handler struct{ *web.Services }

// Receive stores the event, and then responds with exactly 200, which some providers require.
func (h Handler) Receive(c echo.Context) error {
	body, err := web.ReadBody(c, inbox.MaxWebhookSize)
	if err != nil {
		return err
	}
	webhook := provider.Webhook{Header: c.Request().Header, Body: body, ReceivedAt: h.Now()}
	if err := h.Inbox.Receive(c.Request().Context(), c.Param("source_id"), webhook); err != nil {
		return err
	}
	return c.JSONBlob(http.StatusOK, []byte(`{"received":true}`))
}
