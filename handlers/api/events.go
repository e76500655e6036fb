package api

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/views/wire"
)

// SubmitEvent serves POST /events.
func (h Handler) SubmitEvent(c echo.Context) error {
	body, err := web.ReadJSONText(c)
	if err != nil {
		return err
	}
	event, err := h.Inbox.Submit(c.Request().Context(), web.ProgramCaller(c), body)
	return respond(c, wire.EventReceipt{ID: event.ID, Outcome: event.Outcome}, err)
}
