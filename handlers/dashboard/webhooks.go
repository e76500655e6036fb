package dashboard

import (
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/webhooks"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/words"
)

const webhooksPath = root + "/webhooks"

func endpointPath(c echo.Context) string { return views.EndpointURL(c.Param("webhook_id")) }

// Endpoints lists the webhook endpoints, each with its delivery status.
func (h Handler) Endpoints(c echo.Context) error {
	rows, err := h.endpointRows(c)
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Webhooks", views.Endpoints(rows))
}

func (h Handler) endpointRows(c echo.Context) ([]views.EndpointRow, error) {
	ctx := c.Request().Context()
	endpoints, err := h.DB.ListEndpoints(ctx, businessID(c), store.Page{})
	if err != nil {
		return nil, err
	}
	counts, err := h.DB.CountUndeliveredMessages(ctx, businessID(c))
	byEndpoint := map[string]store.CountUndeliveredMessagesRow{}
	for _, count := range counts {
		byEndpoint[count.EndpointID] = count
	}
	rows := make([]views.EndpointRow, len(endpoints))
	for i, endpoint := range endpoints {
		rows[i] = views.EndpointRow{
			WebhookEndpoint: endpoint,
			Failed:          byEndpoint[endpoint.ID].Failed,
			Retrying:        byEndpoint[endpoint.ID].Retrying,
		}
	}
	return rows, err
}

// Endpoint shows an endpoint's secret and its messages.
func (h Handler) Endpoint(c echo.Context) error {
	ctx := c.Request().Context()
	pageURL := c.Request().URL
	rows, err := h.endpointRows(c)
	if err != nil {
		return err
	}
	page := views.EndpointPage{
		Status: domain.MessageStatus(web.Param(pageURL, "status")),
		Now:    h.Now(),
		Last:   map[string]domain.WebhookAttempt{},
	}
	for _, row := range rows {
		if row.ID == c.Param("webhook_id") {
			page.EndpointRow = row
		}
	}
	if page.ID == "" {
		return domain.NotFound("webhook endpoint")
	}
	page.SigningSecret, err = h.Webhooks.Secret(page.WebhookEndpoint)
	if err != nil {
		return err
	}
	page.Messages, page.Paging, err = web.ListPage(pageURL, pageSize,
		func(p store.Page) ([]domain.WebhookMessage, error) {
			return h.DB.ListMessages(ctx, businessID(c), page.ID, page.Status, p)
		},
		func(m domain.WebhookMessage) string { return m.ID })
	if err != nil {
		return err
	}
	ids := make([]string, len(page.Messages))
	for i, message := range page.Messages {
		ids[i] = message.ID
	}
	attempts, err := h.DB.ListAttempts(ctx, businessID(c), ids)
	if err != nil {
		return err
	}
	for _, attempt := range attempts {
		page.Last[attempt.MessageID] = cmp.Or(page.Last[attempt.MessageID], attempt)
	}
	return h.render(c, http.StatusOK, "Webhook endpoint", views.Endpoint(page))
}

// Message shows one message with each attempt at it.
func (h Handler) Message(c echo.Context) (err error) {
	ctx := c.Request().Context()
	var page views.MessagePage
	page.Endpoint, err = h.Webhooks.Get(ctx, businessID(c), c.Param("webhook_id"))
	if err != nil {
		return err
	}
	page.WebhookMessage, err = h.DB.GetMessage(ctx, businessID(c), page.Endpoint.ID, c.Param("message_id"))
	if err != nil {
		return store.OrNotFound(err, "message")
	}
	page.Tries, err = h.DB.ListAttempts(ctx, businessID(c), []string{page.ID})
	if err != nil {
		return err
	}
	body, err := h.Webhooks.Body(ctx, member(c).Business, page.WebhookMessage)
	if err != nil {
		return err
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, body, "", "  "); err != nil {
		return err
	}
	page.Body = indented.String()
	return h.render(c, http.StatusOK, page.Type, views.Message(page))
}

// SendTestMessage sends sample data, and leads to the message to watch it arrive.
func (h Handler) SendTestMessage(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	id, err := h.Webhooks.SendTest(c.Request().Context(), caller(c), c.Param("webhook_id"), form.Get("type"))
	if err != nil {
		return h.finish(c, err, endpointPath(c), "")
	}
	return web.Redirect(c, endpointPath(c)+"/messages/"+id)
}

// ReplayMessage sends one message again.
func (h Handler) ReplayMessage(c echo.Context) error {
	err := h.Webhooks.Replay(c.Request().Context(), caller(c), c.Param("webhook_id"), c.Param("message_id"))
	return h.finish(c, err, endpointPath(c)+"/messages/"+c.Param("message_id"), "The message is being sent again.")
}

// ReplayFailedMessages sends every failed message again.
func (h Handler) ReplayFailedMessages(c echo.Context) error {
	count, err := h.Webhooks.ReplayFailed(c.Request().Context(), caller(c), c.Param("webhook_id"))
	return h.finish(c, err, endpointPath(c), "Sending "+words.Count(count, "message")+" again.")
}

// RotateEndpointSecret gives an endpoint a new secret.
func (h Handler) RotateEndpointSecret(c echo.Context) error {
	_, err := h.Webhooks.Rotate(c.Request().Context(), caller(c), c.Param("webhook_id"))
	return h.finish(c, err, endpointPath(c), "The secret is rotated. Copy the new one to your receiver.")
}

// DisableEndpoint stops sending to an endpoint.
func (h Handler) DisableEndpoint(c echo.Context) error {
	return h.setDisabled(c, true, "The endpoint is disabled.")
}

// EnableEndpoint resumes sending to an endpoint.
func (h Handler) EnableEndpoint(c echo.Context) error {
	return h.setDisabled(c, false, "The endpoint is enabled.")
}

func (h Handler) setDisabled(c echo.Context, disabled bool, success string) error {
	ctx := c.Request().Context()
	_, err := h.Webhooks.Update(ctx, caller(c), c.Param("webhook_id"), webhooks.Patch{Disabled: domain.Set(disabled)})
	return h.finish(c, err, endpointPath(c), success)
}

// DeleteEndpoint removes an endpoint.
func (h Handler) DeleteEndpoint(c echo.Context) error {
	err := h.Webhooks.Delete(c.Request().Context(), caller(c), c.Param("webhook_id"))
	return h.finish(c, err, webhooksPath, "The endpoint is deleted.")
}
