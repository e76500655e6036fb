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

// IdempotencyHeader holds the key that makes a request safe to repeat.
const IdempotencyHeader = "Idempotency-Key"

// Once makes a creating route with a JSON body honour an idempotency key, from
// the header or from the body's idempotency_key.
func (s *Services) Once(next echo.HandlerFunc) echo.HandlerFunc { return s.OnceRedacted(next, nil) }

// Redactor returns a stored response without the parts that the present caller may not read.
type Redactor func(c echo.Context, stored []byte) ([]byte, error)

// OnceRedacted is [Services.Once] for a route whose response depends on who asks. A repeat's
// response passes through redact, unless that is nil.
func (s *Services) OnceRedacted(next echo.HandlerFunc, redact Redactor) echo.HandlerFunc {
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
		// The handler reports an invalid body.
		_ = json.Unmarshal(body, &named)
		return s.once(c, cmp.Or(request.Header.Get(IdempotencyHeader), named.Key), body, next, redact)
	}
}

// UploadOnce is [Services.Once] for a streamed body, which is not compared.
func (s *Services) UploadOnce(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		return s.once(c, c.Request().Header.Get(IdempotencyHeader), nil, next, nil)
	}
}

func (s *Services) once(c echo.Context, key string, body []byte, next echo.HandlerFunc, redact Redactor) error {
	if key == "" {
		return next(c)
	}
	var problems domain.Problems
	problems.Line(IdempotencyHeader, key, domain.MaxExternalID)
	if len(problems) > 0 {
		return problems.Err()
	}
	request := c.Request()
	content := request.URL.RequestURI() + "\n" + string(body)
	// Without an API key, a stored response is found only by an identical request.
	owner := content
	if program := Program(c); program != nil {
		owner = program.Business.ID
	}

	run := func(ctx context.Context) (idempotency.Response, error) {
		// A client that disconnects will retry, so the request must finish and store its response.
		deadline, limited := ctx.Deadline()
		ctx = context.WithoutCancel(ctx)
		if limited {
			var cancel context.CancelFunc
			ctx, cancel = context.WithDeadline(ctx, deadline)
			defer cancel()
		}
		c.SetRequest(request.WithContext(ctx))
		recorder := &recordingWriter{ResponseWriter: c.Response().Writer}
		c.Response().Writer = recorder
		err := next(c)
		if c.Response().Committed {
			return idempotency.Response{Status: c.Response().Status, Body: recorder.body}, nil
		}
		return idempotency.Response{}, err
	}
	earlier, err := s.Idempotency.Do(request.Context(), owner, key, content, run)
	if err != nil {
		return err
	}
	if earlier == nil {
		return nil
	}
	if redact != nil {
		earlier.Body, err = redact(c, earlier.Body)
		if err != nil {
			return err
		}
	}
	MarkRepeat(c)
	return c.JSONBlob(earlier.Status, earlier.Body)
}

// MarkRepeat tells the caller, and the audit log, that a request changed nothing this time.
func MarkRepeat(c echo.Context) { c.Response().Header().Set("Idempotent-Replayed", "true") }

// recordingWriter keeps a copy of the response body.
type recordingWriter struct {
	http.ResponseWriter
	body []byte
}

func (w *recordingWriter) Write(p []byte) (int, error) {
	w.body = append(w.body, p...)
	return w.ResponseWriter.Write(p)
}

func (w *recordingWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
