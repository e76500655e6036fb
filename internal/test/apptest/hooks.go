package apptest

import (
	"bytes"
	"net/http"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim/hooksim"
)

// SendHook delivers a provider's webhook, signed with a secret.
func (s *Server) SendHook(url, secret string, hook hooksim.Hook) Response {
	s.T.Helper()
	now := s.Now()
	if hook.Provider == domain.ProviderDodo {
		// Its library checks the signature against the real clock.
		now = time.Now()
	}
	header, body := hook.Sign(secret, now)
	request := s.NewRequest(http.MethodPost, url, bytes.NewReader(body))
	request.Header = header
	return s.Send(NoRedirects, request)
}
