package v1

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/wire"
)

// Serves reports whether a path belongs to the access API.
func Serves(path string) bool { return path == "/v1" || strings.HasPrefix(path, "/v1/") }

var errorNames = map[domain.ErrorKind]struct{ errorType, code string }{
	domain.KindInternal:     {"api_error", "INTERNAL_ERROR"},
	domain.KindMalformed:    {"invalid_request_error", "INVALID_REQUEST"},
	domain.KindInvalid:      {"invalid_request_error", "INVALID_FIELD"},
	domain.KindUnauthorized: {"authentication_error", "INVALID_API_KEY"},
	domain.KindForbidden:    {"authorization_error", "INSUFFICIENT_SCOPE"},
	domain.KindNotFound:     {"not_found_error", "NOT_FOUND"},
	domain.KindConflict:     {"conflict_error", "CONFLICT"},
	domain.KindGone:         {"not_found_error", "GONE"},
	domain.KindTooLarge:     {"invalid_request_error", "PAYLOAD_TOO_LARGE"},
	domain.KindThrottled:    {"rate_limit_error", "RATE_LIMITED"},
	domain.KindUnavailable:  {"api_error", "SERVICE_UNAVAILABLE"},
}

// WriteError sends the access API's error body. That API reports invalid input as 400.
func WriteError(c echo.Context, status int, refusal *domain.Error) error {
	if status == http.StatusUnprocessableEntity {
		status = http.StatusBadRequest
	}
	names := errorNames[refusal.Kind]
	return c.JSON(status, wire.AccessError{Error: wire.AccessErrorDetail{
		Type:      names.errorType,
		Code:      cmp.Or(refusal.Code, names.code),
		Message:   refusal.Message,
		RequestID: web.RequestID(c),
	}})
}

func missingField(format string, args ...any) error {
	return domain.Refuse(domain.KindInvalid, format, args...).WithCode("MISSING_REQUIRED_FIELD")
}

// requireCustomerAndProduct refuses a request that does not name both.
func requireCustomerAndProduct(customer, product string) error {
	switch {
	case customer == "":
		return missingField("Give customer_id or shopify_customer_id.")
	case product == "":
		return missingField("Give product_id or shopify_product_id.")
	}
	return nil
}
