// Package paddlesim stands in for the part of Paddle's API that is read. It was
// written from Paddle's reference and has not been compared with a live account.
package paddlesim

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
)

// Key is the only API key that is accepted.
const Key = "pdl_live_apikey_sample"

// Server is one Paddle account.
type Server struct {
	URL string
	// Outage is the status of every response, unless it is 0.
	Outage atomic.Int32
	emails sync.Map
}

// Start serves an empty account until the test ends.
func Start(t testing.TB) *Server {
	s := &Server{}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /customers/{id}", s.customer)
	server := httptest.NewServer(routes)
	t.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

// AddCustomer gives the account a customer.
func (s *Server) AddCustomer(id, email string) { s.emails.Store(id, email) }

func (s *Server) customer(w http.ResponseWriter, r *http.Request) {
	email, known := s.emails.Load(r.PathValue("id"))
	switch {
	case s.Outage.Load() != 0:
		w.WriteHeader(int(s.Outage.Load()))
	case r.Header.Get("Authorization") != "Bearer "+Key:
		w.WriteHeader(http.StatusForbidden)
	case !known:
		w.WriteHeader(http.StatusNotFound)
	default:
		_ = json.NewEncoder(w).Encode(map[string]any{
			"data": map[string]any{"id": r.PathValue("id"), "email": email, "name": nil},
		})
	}
}
