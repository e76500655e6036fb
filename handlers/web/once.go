package web

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/idempotency"
)

// IdempotencyHeader names a request, so that it can be repeated safely.
const IdempotencyHeader = "Idempotency-Key"

// Once makes a creating route with a JSON body honour an idempotency key, from
// the header or from the body's idempotency_key.
func (s *Services) Once(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		body, err := ReadJSONText(c)
		if err != nil {
			return err
		}
		request := c.Request()
		request.Body = io.NopCloser(bytes.NewReader(body))
		var named struct {
			Key string `json:"idempotency_key"`
		}
		// What is wrong with the body is for the route to say.
		_ = json.Unmarshal(body, &named)
		return s.once(c, cmp.Or(request.Header.Get(IdempotencyHeader), named.Key), body, next)
	}
}

// UploadOnce is [Services.Once] for a streamed body, which is not compared.
func (s *Services) UploadOnce(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error { return s.once(c, c.Request().Header.Get(IdempotencyHeader), nil, next) }
}

func (s *Services) once(c echo.Context, key string, body []byte, next echo.HandlerFunc) error {
	if key == "" {
		return next(c)
	}
	var problems domain.Problems
	if problems.Line(IdempotencyHeader, key, domain.MaxExternalID); len(problems) > 0 {
		return problems.Err()
	}
	request := c.Request()
	content := request.URL.RequestURI() + "\n" + string(body)
	// A caller without an API key can reach only the answer to the very same request.
	owner := content
	if program := Program(c); program != nil {
		owner = program.Business.ID
	}

	earlier, err := s.Idempotency.Do(request.Context(), owner, key, content, func(ctx context.Context) (idempotency.Response, error) {
		// A client that gives up will repeat, and must then find the answer.
		deadline, limited := ctx.Deadline()
		if ctx = context.WithoutCancel(ctx); limited {
			var cancel context.CancelFunc
			ctx, cancel = context.WithDeadline(ctx, deadline)
			defer cancel()
		}
		c.SetRequest(request.WithContext(ctx))
		kept := &keepingWriter{ResponseWriter: c.Response().Writer}
		c.Response().Writer = kept
		err := next(c)
		if c.Response().Committed {
			return idempotency.Response{Status: c.Response().Status, Body: kept.body}, nil
		}
		return idempotency.Response{}, err
	})
	if err != nil || earlier == nil {
		return err
	}
	MarkRepeat(c)
	return c.JSONBlob(earlier.Status, earlier.Body)
}

// MarkRepeat tells the caller, and the audit log, that a request changed nothing this time.
func MarkRepeat(c echo.Context) { c.Response().Header().Set("Idempotent-Replayed", "true") }

// keepingWriter keeps a copy of what it sends.
type keepingWriter struct {
	http.ResponseWriter
	body []byte
}

func (w *keepingWriter) Write(p []byte) (int, error) {
	w.body = append(w.body, p...)
	return w.ResponseWriter.Write(p)
}

func (w *keepingWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
