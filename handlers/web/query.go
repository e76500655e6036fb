package web

import (
	"errors"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
)

// Query reads the parameters of an API request, collecting what is wrong with
// them. An empty parameter counts as absent.
type Query struct {
	domain.Problems
	values url.Values
}

// ReadQuery parses a request's query string.
func ReadQuery(c echo.Context) *Query {
	q := &Query{}
	var err error
	// Report a malformed pair. Dropping it could remove the filter that limits a list to one customer.
	q.values, err = url.ParseQuery(c.QueryString())
	if err != nil {
		q.Add("", "The query string is malformed: %s.", domain.CleanLine(err.Error(), 100))
	}
	return q
}

// Err names every parameter that was wrong.
func (q *Query) Err() error {
	if refusal, ok := errors.AsType[*domain.Error](q.Problems.Err()); ok {
		return refusal.WithCode("INVALID_QUERY_PARAMS")
	}
	return nil
}

// String reads one line of text.
func (q *Query) String(name string) string {
	value := q.values.Get(name)
	q.Line(name, value, 2048)
	return value
}

// Int reads a whole number within bounds.
func (q *Query) Int(name string, defaultValue, low, high int) int {
	text := q.values.Get(name)
	if text == "" {
		return defaultValue
	}
	value, err := strconv.Atoi(text)
	if err != nil || value < low || value > high {
		q.Add(name, "Use a whole number from %d to %d.", low, high)
		return defaultValue
	}
	return value
}

// Bool reads true or false. It returns nil for neither.
func (q *Query) Bool(name string) *bool {
	if text := OneOf(q, name, "true", "false"); text != "" {
		return new(text == "true")
	}
	return nil
}

// Time reads an RFC 3339 time, or a date as its first instant in UTC.
func (q *Query) Time(name string) *time.Time {
	// The plus of an offset arrives as a space when it was not escaped.
	text := strings.ReplaceAll(q.values.Get(name), " ", "+")
	if text == "" {
		return nil
	}
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if parsed, err := time.Parse(layout, text); err == nil {
			return new(domain.Instant(parsed))
		}
	}
	q.Add(name, "Use an RFC 3339 time such as 2026-01-31T12:00:00Z.")
	return nil
}

// OneOf reads one of the allowed values, in any letter case.
func OneOf[T ~string](q *Query, name string, allowed ...T) T {
	return Choose(&q.Problems, name, q.values.Get(name), allowed...)
}

// Choose finds optional text among the allowed values, in any letter case.
func Choose[T ~string](problems *domain.Problems, field, text string, allowed ...T) T {
	if text == "" {
		return ""
	}
	names := make([]string, len(allowed))
	for i, candidate := range allowed {
		names[i] = string(candidate)
		if strings.EqualFold(text, names[i]) {
			return candidate
		}
	}
	problems.Add(field, "Use one of: %s.", strings.Join(names, ", "))
	return ""
}
