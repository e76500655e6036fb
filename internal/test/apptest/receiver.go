package apptest

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"

	"github.com/tidwall/gjson"
)

// PrivateWebhooks lets the service reach a [Receiver].
var PrivateWebhooks = Settings{"GRANTLINE_ALLOW_PRIVATE_WEBHOOKS": "true"}

// Webhook is a request that a [Receiver] got.
type Webhook struct {
	Header http.Header
	Body   string
}

// Get reads a value of the body by its gjson path.
func (w Webhook) Get(path string) gjson.Result { return gjson.Get(w.Body, path) }

// Receiver is a merchant's webhook endpoint on loopback.
type Receiver struct {
	URL string

	mu     sync.Mutex
	got    []Webhook
	answer http.HandlerFunc
}

// NewReceiver starts an endpoint that answers 200.
func NewReceiver(t testing.TB) *Receiver {
	r := &Receiver{answer: func(http.ResponseWriter, *http.Request) {}}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		r.mu.Lock()
		r.got = append(r.got, Webhook{Header: request.Header, Body: string(body)})
		answer := r.answer
		r.mu.Unlock()
		answer(w, request)
	}))
	t.Cleanup(server.Close)
	r.URL = server.URL + "/hook"
	return r
}

// Answer changes how it answers from now on.
func (r *Receiver) Answer(answer http.HandlerFunc) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.answer = answer
}

// AnswerStatus has it answer with a status and that status's name.
func (r *Receiver) AnswerStatus(status int) {
	r.Answer(func(w http.ResponseWriter, _ *http.Request) { http.Error(w, http.StatusText(status), status) })
}

// Got returns the requests so far, in the order that they came.
func (r *Receiver) Got() []Webhook {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.got)
}
