package web

import (
	"context"
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// StatusClientLeft is logged for a request that its client gave up on.
const StatusClientLeft = 499

var statuses = map[domain.ErrorKind]int{
	domain.KindInternal:     http.StatusInternalServerError,
	domain.KindMalformed:    http.StatusBadRequest,
	domain.KindInvalid:      http.StatusUnprocessableEntity,
	domain.KindUnauthorized: http.StatusUnauthorized,
	domain.KindForbidden:    http.StatusForbidden,
	domain.KindNotFound:     http.StatusNotFound,
	domain.KindConflict:     http.StatusConflict,
	domain.KindGone:         http.StatusGone,
	domain.KindTooLarge:     http.StatusRequestEntityTooLarge,
	domain.KindThrottled:    http.StatusTooManyRequests,
	domain.KindUnavailable:  http.StatusServiceUnavailable,
}

// Explain maps an error to its HTTP status and to a message that is safe to show. It never
// exposes the text of an unexpected error.
func Explain(err error) (int, *domain.Error) {
	refusal, ok := errors.AsType[*domain.Error](err)
	switch {
	case ok:
	case errors.Is(err, echo.ErrNotFound):
		refusal = domain.Refuse(domain.KindNotFound, "There is nothing at this address.")
	case errors.Is(err, echo.ErrMethodNotAllowed):
		return http.StatusMethodNotAllowed, domain.Refuse(
			domain.KindMalformed, "This address does not take that method.",
		).
			WithCode("METHOD_NOT_ALLOWED")
	case errors.Is(err, context.Canceled):
		return StatusClientLeft, domain.Refuse(domain.KindMalformed, "The request was abandoned.")
	case store.IsBadText(err):
		refusal = domain.Refuse(domain.KindInvalid, "The request has a NUL character or text that is not UTF-8.")
	case store.IsDiskFull(err):
		refusal = domain.Refuse(
			domain.KindUnavailable, "The database’s disk is full, so nothing was stored.",
		).WithCode("STORAGE_FULL")
	case store.IsUnavailable(err):
		refusal = domain.Refuse(
			domain.KindUnavailable, "The service cannot reach its database just now. Try again in a moment.",
		)
	default:
		refusal = domain.Refuse(
			domain.KindInternal,
			"Something went wrong on our side. The server’s log has the cause under this request’s id.",
		)
	}
	return statuses[refusal.Kind], refusal
}

// RequestID is the id under which the request is logged.
func RequestID(c echo.Context) string { return c.Response().Header().Get(echo.HeaderXRequestID) }

// InWords returns a refusal's message for a page, without the API's field names.
func InWords(refusal *domain.Error) string {
	if len(refusal.Fields) > 0 {
		return refusal.Fields[0].Message
	}
	return refusal.Message
}
