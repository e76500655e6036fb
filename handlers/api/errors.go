package api

import (
	"cmp"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/wire"
)

var errorCodes = map[domain.ErrorKind]string{
	domain.KindInternal:     "INTERNAL_SERVER_ERROR",
	domain.KindMalformed:    "BAD_REQUEST",
	domain.KindInvalid:      "INVALID_REQUEST_BODY",
	domain.KindUnauthorized: "UNAUTHORIZED",
	domain.KindForbidden:    "FORBIDDEN",
	domain.KindNotFound:     "NOT_FOUND",
	domain.KindConflict:     "CONFLICT",
	domain.KindGone:         "GONE",
	domain.KindTooLarge:     "PAYLOAD_TOO_LARGE",
	domain.KindThrottled:    "TOO_MANY_REQUESTS",
	domain.KindUnavailable:  "SERVICE_UNAVAILABLE",
}

// WriteError sends the root API's error body.
func WriteError(c echo.Context, status int, refusal *domain.Error) error {
	if status == http.StatusConflict {
		// Dodo's SDKs would otherwise repeat the request twice.
		c.Response().Header().Set("X-Should-Retry", "false")
	}
	return c.JSON(status, wire.Error{Code: cmp.Or(refusal.Code, errorCodes[refusal.Kind]), Message: refusal.Message})
}
