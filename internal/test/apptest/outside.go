package apptest

import (
	"net/http"
	"net/http/httptest"
	"strings"
)

// keepOffRealServices points every outside service that the test has not given
// a simulator at a server of ours, which fails the test if it is called.
func (s *Server) keepOffRealServices(given Settings) {
	trap := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.T.Errorf("the service called %s, for which this test has no simulator", r.URL.Path)
		w.WriteHeader(http.StatusBadGateway)
	}))
	s.T.Cleanup(trap.Close)
	for name := range s.Config.ServiceURLs {
		if given["GRANTLINE_"+strings.ToUpper(name)+"_URL"] == "" {
			s.Config.ServiceURLs[name] = trap.URL + "/" + name
		}
	}
}
