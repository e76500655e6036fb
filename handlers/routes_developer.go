package handlers

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/dashboard"
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/views/reference"
)

// developerRoutes is the pages for whoever programs against the APIs.
func developerRoutes(s *web.Services) []Route {
	h, page := dashboard.Handler{Services: s}, reference.Page(s.Links.Base)
	return []Route{
		route(get, "/reference", Anyone, func(c echo.Context) error { return web.Render(c, http.StatusOK, page) }),

		route(get, "/dashboard/webhooks", Member, h.Endpoints),
		route(get, "/dashboard/webhooks/new", Member, h.NewEndpoint),
		route(post, "/dashboard/webhooks/new", Member, h.CreateEndpoint),
		route(get, "/dashboard/webhooks/:webhook_id", Member, h.Endpoint),
		route(get, "/dashboard/webhooks/:webhook_id/edit", Member, h.EditEndpoint),
		route(post, "/dashboard/webhooks/:webhook_id/edit", Member, h.UpdateEndpoint),
		route(post, "/dashboard/webhooks/:webhook_id/disable", Member, h.DisableEndpoint),
		route(post, "/dashboard/webhooks/:webhook_id/enable", Member, h.EnableEndpoint),
		route(post, "/dashboard/webhooks/:webhook_id/delete", Member, h.DeleteEndpoint),
		route(post, "/dashboard/webhooks/:webhook_id/rotate", Member, h.RotateEndpointSecret),
		route(post, "/dashboard/webhooks/:webhook_id/test", Member, h.SendTestMessage),
		route(post, "/dashboard/webhooks/:webhook_id/replay", Member, h.ReplayFailedMessages),
		route(get, "/dashboard/webhooks/:webhook_id/messages/:message_id", Member, h.Message),
		route(post, "/dashboard/webhooks/:webhook_id/messages/:message_id/replay", Member, h.ReplayMessage),
	}
}
