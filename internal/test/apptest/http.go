package apptest

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
)

// JSON is an object in a request that a test writes out.
type JSON = map[string]any

// Response is an answer, read to its end.
type Response struct {
	t testing.TB
	// Request names what was asked, for messages.
	Request string
	Status  int
	Header  http.Header
	Body    []byte
}

// Want fails the test unless the answer has that status.
func (r Response) Want(status int) Response {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%s answered %d, want %d: %.2000s", r.Request, r.Status, status, r.Body)
	}
	return r
}

// WantText fails the test unless the body has each text.
func (r Response) WantText(texts ...string) Response {
	r.t.Helper()
	for _, text := range texts {
		if !bytes.Contains(r.Body, []byte(text)) {
			r.t.Fatalf("%s answered without %q: %.2000s", r.Request, text, r.Body)
		}
	}
	return r
}

// Get reads a value of a JSON body by its gjson path, such as "items.0.id".
func (r Response) Get(path string) gjson.Result { return gjson.GetBytes(r.Body, path) }

// String reads a value of a JSON body as text, and fails the test if it is absent.
func (r Response) String(path string) string {
	r.t.Helper()
	value := r.Get(path)
	if !value.Exists() {
		r.t.Fatalf("%s answered without %s: %.2000s", r.Request, path, r.Body)
	}
	return value.String()
}

// Call sends a request with the business's API key.
func (e *Env) Call(method, path string, body any) Response {
	e.T.Helper()
	return e.CallWith(e.APIKey, method, path, body)
}

// CallWith sends a request with the given key, or with none for "". A body that
// is a string or bytes goes as it is, and any other as JSON. headers are pairs
// of a name and a value.
func (s *Server) CallWith(apiKey, method, path string, body any, headers ...string) Response {
	s.T.Helper()
	request := s.NewRequest(method, path, bytes.NewReader(s.Encode(body)))
	request.Header.Set("Content-Type", "application/json")
	if apiKey != "" {
		request.Header.Set("Authorization", "Bearer "+apiKey)
	}
	for i := 0; i+1 < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	return s.Send(NoRedirects, request)
}

// Encode is a body as [Server.CallWith] sends it.
func (s *Server) Encode(body any) []byte {
	s.T.Helper()
	switch body := body.(type) {
	case nil:
		return nil
	case string:
		return []byte(body)
	case []byte:
		return body
	}
	encoded, err := json.Marshal(body)
	s.Must(err)
	return encoded
}

// NoRedirects is a client that returns a redirect as it is.
var NoRedirects = &http.Client{
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// NewRequest takes a path on the service, or a full URL.
func (s *Server) NewRequest(method, target string, body io.Reader) *http.Request {
	s.T.Helper()
	if strings.HasPrefix(target, "/") {
		target = s.URL + target
	}
	request, err := http.NewRequestWithContext(s.T.Context(), method, target, body)
	s.Must(err)
	return request
}

// Send makes a request. It may be called from any goroutine.
func (s *Server) Send(client *http.Client, request *http.Request) Response {
	s.T.Helper()
	answer := Response{t: s.T, Request: request.Method + " " + request.URL.Path}
	response, err := client.Do(request)
	if err == nil {
		defer func() { _ = response.Body.Close() }()
		answer.Status, answer.Header = response.StatusCode, response.Header
		answer.Body, err = io.ReadAll(response.Body)
	}
	if err != nil {
		s.T.Errorf("%s: %v", answer.Request, err)
	}
	return answer
}
