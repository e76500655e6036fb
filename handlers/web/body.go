package web

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"unicode/utf8"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
)

// Limits of a JSON body or a form.
const (
	MaxBodySize  = 1 << 20
	MaxJSONDepth = 32
)

// ReadBody returns the request's body, refusing one over limit without reading it.
func ReadBody(c echo.Context, limit int64) ([]byte, error) {
	request := c.Request()
	if request.ContentLength > limit {
		return nil, bodyTooLarge(limit)
	}
	body, err := io.ReadAll(http.MaxBytesReader(c.Response().Writer, request.Body, limit))
	return body, readError(err, limit)
}

func bodyTooLarge(limit int64) error {
	return domain.Refuse(domain.KindTooLarge, "The request’s body can be at most %d MiB.", limit>>20)
}

func readError(err error, limit int64) error {
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return bodyTooLarge(limit)
	}
	if err != nil {
		return domain.Refuse(domain.KindMalformed, "The request’s body could not be read to its end.")
	}
	return nil
}

// ReadJSONText returns a JSON body that is within the limits. No body reads as {}.
func ReadJSONText(c echo.Context) ([]byte, error) {
	body, err := ReadBody(c, MaxBodySize)
	body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\uFEFF")))
	switch {
	case err != nil:
		return nil, err
	case len(body) == 0:
		return []byte("{}"), nil
	case !utf8.Valid(body):
		return nil, domain.Invalid("", "The body is not valid UTF-8.")
	case nestsDeeper(body, MaxJSONDepth):
		return nil, domain.Invalid("", "The JSON is nested more than %d levels deep.", MaxJSONDepth)
	}
	return body, nil
}

// ReadJSON decodes the body into target. A mismatch names its field.
func ReadJSON(c echo.Context, target any) error {
	body, err := ReadJSONText(c)
	if err != nil {
		return err
	}
	problems := domain.DecodeJSON(body, target)
	return problems.Err()
}

func nestsDeeper(text []byte, limit int) bool {
	depth, inString := 0, false
	for i := 0; i < len(text) && depth <= limit; i++ {
		char := text[i]
		switch {
		case inString && char == '\\':
			i++
		case char == '"':
			inString = !inString
		case inString:
		case char == '{' || char == '[':
			depth++
		case char == '}' || char == ']':
			depth--
		}
	}
	return depth > limit
}
