package handlers

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/api"
	v1 "github.com/grantline/grantline/handlers/v1"
	"github.com/grantline/grantline/handlers/web"
)

// writeError sends the error in the format of the API or the pages that the path belongs to.
func writeError(err error, c echo.Context) {
	if c.Response().Committed {
		return
	}
	status, refusal := web.Explain(err)
	if status == http.StatusServiceUnavailable {
		c.Response().Header().Set(echo.HeaderRetryAfter, "2")
	}
	if v1.Serves(c.Request().URL.Path) {
		_ = v1.WriteError(c, status, refusal)
		return
	}
	if isPage(c) {
		_ = writeErrorPage(c, status, refusal)
		return
	}
	_ = api.WriteError(c, status, refusal)
}
