// Package sim simulates the platforms at their HTTP edge, for the tests and
// the demo. Each simulator keeps state, checks credentials, pages, throttles
// and fails as its platform is documented to. Where the documents are silent it
// has a Contrary switch, and an adapter must work either way. None was compared
// with the live platform.
//
// A test reads or changes a simulator's exported fields inside [Edge.Do].
package sim

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync"
)

// JSON is an object in a request or a response.
type JSON = map[string]any

// Fault is a way for one call to go wrong.
type Fault int

// The faults.
const (
	Throttled Fault = iota + 1
	// Outage responds with 5xx and changes nothing.
	Outage
	// LostRequest closes the connection before acting, and LostReply after acting.
	// To a client, both look like a timeout.
	LostRequest
	LostReply
)

func (f Fault) String() string {
	return [...]string{"no fault", "throttled", "outage", "lost request", "lost reply"}[f]
}

// Call is a request to an API and its response.
type Call struct {
	Method, Path string
	// Route is the pattern that served it.
	Route             string
	Request, Response []byte
	Status            int
}

// Edge is what the simulators share: the server, the lock, the record of calls and the faults.
type Edge struct {
	// URL is the base URL, on loopback.
	URL string
	// Contrary makes the simulator behave the other way wherever the platform's documentation is silent.
	Contrary bool

	mu       sync.Mutex
	mux      *http.ServeMux
	server   *httptest.Server
	calls    []Call
	before   func(Call) Fault
	throttle func(http.ResponseWriter)
	serial   int64
}

func (e *Edge) start(throttle func(http.ResponseWriter)) {
	e.mux = http.NewServeMux()
	e.throttle = throttle
	e.mux.HandleFunc("GET /", func(w http.ResponseWriter, r *http.Request) {
		show(w, screen{Title: "A page of the platform", Text: "The real platform would show " + r.URL.Path + " here."})
	})
	e.server = httptest.NewServer(e.mux)
	e.URL = e.server.URL
}

// NewSite starts a website with no API, to stand for Framer or Figma.
func NewSite() *Edge {
	site := &Edge{}
	site.start(nil)
	return site
}

// Close stops the server.
func (e *Edge) Close() {
	e.server.CloseClientConnections()
	e.server.Close()
}

// Do runs fn while no request is being served.
func (e *Edge) Do(fn func()) {
	e.mu.Lock()
	defer e.mu.Unlock()
	fn()
}

// Before sets a function that chooses a fault for each API call, or 0 for none. It may block to delay a call.
func (e *Edge) Before(fn func(Call) Fault) { e.Do(func() { e.before = fn }) }

// Calls returns the API calls that were acted on so far.
func (e *Edge) Calls() (calls []Call) {
	e.Do(func() { calls = append(calls, e.calls...) })
	return calls
}

// page serves a screen that a person sees.
func (e *Edge) page(pattern string, handle http.HandlerFunc) {
	e.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) { e.Do(func() { handle(w, r) }) })
}

// request is an API call being served.
type request struct {
	*http.Request
	header http.Header
	body   JSON
}

func (r request) text(key string) string { return text(r.body[key]) }

func text(value any) string {
	if number, ok := value.(json.Number); ok {
		return number.String()
	}
	s, _ := value.(string)
	return s
}

// number reads a query parameter, up to a limit.
func (r request) number(key string, unset, limit int) int {
	if n, err := strconv.Atoi(r.URL.Query().Get(key)); err == nil && n > 0 {
		return min(n, limit)
	}
	return unset
}

type handler func(request) (status int, response any)

func (e *Edge) api(pattern string, handle handler) {
	e.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) { e.serve(w, r, handle) })
}

func (e *Edge) serve(w http.ResponseWriter, r *http.Request, handle handler) {
	call := Call{Method: r.Method, Path: r.URL.Path, Route: r.Pattern}
	call.Request, _ = io.ReadAll(r.Body)
	r.Body = io.NopCloser(bytes.NewReader(call.Request))
	var before func(Call) Fault
	var fault Fault
	e.Do(func() { before = e.before })
	if before != nil {
		fault = before(call)
	}
	w.Header().Set("Content-Type", "application/json")
	switch fault {
	case Throttled:
		e.throttle(w)
		return
	case Outage:
		w.Header().Set("Content-Type", "text/html")
		w.WriteHeader(http.StatusBadGateway)
		_, _ = io.WriteString(w, "<h1>502 Bad Gateway</h1>")
		return
	case LostRequest:
		dropConnection(w)
	}

	in := request{Request: r, header: w.Header()}
	decoder := json.NewDecoder(bytes.NewReader(call.Request))
	decoder.UseNumber()
	_ = decoder.Decode(&in.body)
	e.Do(func() {
		var response any
		call.Status, response = handle(in)
		if response != nil {
			call.Response, _ = json.Marshal(response)
		}
		e.calls = append(e.calls, call)
	})
	if fault == LostReply {
		dropConnection(w)
	}
	w.WriteHeader(call.Status)
	_, _ = w.Write(call.Response)
}

// dropConnection sends one byte and closes. Without that byte, Go's client would repeat the call by itself.
func dropConnection(w http.ResponseWriter) {
	if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
		_, _ = conn.Write([]byte("H"))
		_ = conn.Close()
	}
	panic(http.ErrAbortHandler)
}

func respond(w http.ResponseWriter, status int, response JSON) {
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(response)
}

func (e *Edge) nextID() int64 {
	e.serial++
	return e.serial
}

func newSecret() string { return "sample-" + rand.Text() }

// The people on every simulator. Seller owns the places, and the others own nothing.
const (
	Seller = "sample-seller"
	Ada    = "sample-ada"
	Ben    = "sample-ben"
)

// Crowd is more people, for tests that need many. No screen offers them.
var Crowd = func() (names []string) {
	for i := range 40 {
		names = append(names, "sample-member-"+strconv.Itoa(i))
	}
	return names
}()

var people = append([]string{Seller, Ada, Ben}, Crowd...)
