// Package stripesim stands in for the part of Stripe's API that is read. It was
// written from Stripe's reference and has not been compared with a live account.
package stripesim

import (
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// Key is the only API key that is accepted.
const Key = "rk_live_sample"

// pageSize is small, so that a short list has several pages.
const pageSize = 2

// Object is one of Stripe's objects.
type Object = map[string]any

// Server is one Stripe account.
type Server struct {
	URL string

	mu sync.Mutex
	// lists holds objects by the path that lists them, newest first.
	lists  map[string][]Object
	outage int
}

// Start serves an empty account until the test ends.
func Start(t testing.TB) *Server {
	s := &Server{lists: map[string][]Object{}}
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

// Add puts objects in the list at a path, such as /v1/customers.
func (s *Server) Add(path string, objects ...Object) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, object := range objects {
		s.lists[path] = slices.Insert(s.lists[path], 0, object)
	}
}

// Fail makes every later call fail with a status. 0 ends that.
func (s *Server) Fail(status int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.outage = status
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	status, response := s.response(r)
	if status != http.StatusOK {
		response = Object{"error": Object{"message": http.StatusText(status)}}
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(response)
}

var alwaysListed = []string{"/v1/events", "/v1/subscriptions", "/v1/subscription_items", "/v1/invoice_payments"}

func (s *Server) response(r *http.Request) (int, Object) {
	one := s.find(path.Dir(r.URL.Path), path.Base(r.URL.Path))
	switch {
	case s.outage != 0:
		return s.outage, nil
	case r.Header.Get("Authorization") != "Bearer "+Key:
		return http.StatusUnauthorized, nil
	case one != nil:
		return http.StatusOK, one
	case s.lists[r.URL.Path] == nil && !slices.Contains(alwaysListed, r.URL.Path):
		return http.StatusNotFound, nil
	case len(r.URL.Query()["types[]"]) > 20:
		return http.StatusBadRequest, nil
	}

	objects := s.lists[r.URL.Path]
	if after := r.FormValue("starting_after"); after != "" {
		objects = objects[slices.IndexFunc(objects, func(o Object) bool { return o["id"] == after })+1:]
	}
	objects = slices.DeleteFunc(slices.Clone(objects), func(o Object) bool { return !matches(r, o) })
	page := []Object{}
	for _, object := range objects[:min(len(objects), pageSize)] {
		object = maps.Clone(object)
		if field, ok := strings.CutPrefix(r.FormValue("expand[]"), "data."); ok {
			object[field] = s.find("/v1/"+field+"s", object[field])
		}
		page = append(page, object)
	}
	return http.StatusOK, Object{"object": "list", "data": page, "has_more": len(objects) > pageSize}
}

func (s *Server) find(path string, id any) Object {
	for _, object := range s.lists[path] {
		if object["id"] == id {
			return object
		}
	}
	return nil
}

func matches(r *http.Request, o Object) bool {
	switch r.URL.Path {
	case "/v1/events":
		since, _ := strconv.ParseInt(r.FormValue("created[gte]"), 10, 64)
		return o["created"].(int64) >= since && slices.Contains(r.Form["types[]"], o["type"].(string))
	case "/v1/subscriptions":
		return o["status"] != "canceled"
	case "/v1/subscription_items":
		return o["subscription"] == r.FormValue("subscription")
	case "/v1/invoice_payments":
		return o["payment"].(Object)["payment_intent"] == r.FormValue("payment[payment_intent]")
	default:
		return true
	}
}
