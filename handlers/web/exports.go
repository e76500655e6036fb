package web

import (
	"context"
	"io"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/infra/files"
)

// SendCSV streams an export as a download.
func (s *Services) SendCSV(
	c echo.Context, businessID, name string, export func(context.Context, string, io.Writer) error,
) error {
	header := c.Response().Header()
	header.Set(echo.HeaderContentType, "text/csv; charset=utf-8")
	header.Set(echo.HeaderContentDisposition, files.Disposition(name+"-"+s.Now().Format(time.DateOnly)+".csv"))
	err := export(c.Request().Context(), businessID, StreamResponse(c))
	switch {
	case err == nil:
	case c.Response().Committed:
		// Break the connection, so that the client does not take a partial file for a complete one.
		_ = http.NewResponseController(c.Response()).SetWriteDeadline(time.Unix(1, 0))
	default:
		header.Del(echo.HeaderContentType)
		header.Del(echo.HeaderContentDisposition)
	}
	return err
}
