package handlers

import (
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
)

// requestMiddleware gives every request an id, the security headers and one line in the log.
func requestMiddleware(s *web.Services) echo.MiddlewareFunc {
	secure := s.Links.Secure()
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			start := time.Now()
			header := c.Response().Header()
			header.Set(echo.HeaderXRequestID, domain.NewID(domain.PrefixRequest))
			header.Set(echo.HeaderXContentTypeOptions, "nosniff")
			header.Set(echo.HeaderCacheControl, "no-store")
			if secure {
				header.Set(echo.HeaderStrictTransportSecurity, "max-age=31536000")
			}
			err := callWithRecover(next, c)
			if err != nil {
				c.Error(err)
			}
			logRequest(s.Logger, c, time.Since(start), err)
			return nil
		}
	}
}

func callWithRecover(next echo.HandlerFunc, c echo.Context) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
		}
	}()
	return next(c)
}

// logRequest logs the route's pattern and never the URL, which can hold a token.
func logRequest(logger *slog.Logger, c echo.Context, took time.Duration, err error) {
	level := slog.LevelInfo
	status := c.Response().Status
	path := c.Path()
	switch {
	case status >= http.StatusInternalServerError || (err != nil && status < http.StatusBadRequest):
		level = slog.LevelError
	case path == "/healthz" || path == "/readyz" || path == "/static/*":
		level = slog.LevelDebug
	case status == http.StatusOK && (path == "/v1/entitlements/check" || path == "/licenses/validate"):
		// These requests are so frequent that they would hide all other lines.
		level = slog.LevelDebug
	}
	ctx := c.Request().Context()
	if !logger.Enabled(ctx, level) {
		return
	}
	attributes := []slog.Attr{
		slog.String("request_id", web.RequestID(c)),
		slog.String("method", c.Request().Method),
		slog.String("route", c.Path()),
		slog.Int("status", status),
		slog.Float64("ms", float64(took.Microseconds())/1000),
		slog.String("client", c.RealIP()),
	}
	if level == slog.LevelError && err != nil {
		attributes = append(attributes, slog.String("error", err.Error()))
	}
	logger.LogAttrs(ctx, level, "request", attributes...)
}
