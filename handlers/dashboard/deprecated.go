package dashboard

import "github.com/labstack/echo/v4"

// PlayScene is the former name of SendTestEvent.
//
// Deprecated: Use [Handler.SendTestEvent].
func (h Handler) PlayScene(c echo.Context) error {
	return h.SendTestEvent(c)
}

// AuditLog shows the audit log with a fixed table of labels, which lacks newer routes.
//
// Deprecated: Use [Handler.ShowAuditLog].
func (h Handler) AuditLog(c echo.Context) error {
	return h.ShowAuditLog(c, nil)
}
