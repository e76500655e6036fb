package dashboard

import "github.com/labstack/echo/v4"

// PlayScene is the former name of SendTestEvent.
//
// Deprecated: Use [Handler.SendTestEvent].
func (h Handler) PlayScene(c echo.Context) error {
	return h.SendTestEvent(c)
}
