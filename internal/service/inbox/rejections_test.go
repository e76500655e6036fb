package inbox_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/internal/sim/hooksim"
)

func TestBadSignaturesAreCountedInMemory(t *testing.T) {
	s := open(serve(t), domain.ProviderStripe)
	// No timer writes this service's counts.
	receiver := &inbox.Service{DB: s.DB, Keyring: s.Keyring, Providers: s.Providers, Now: s.Now}
	reject := func(times int) {
		t.Helper()
		for range times {
			unsigned := provider.Webhook{Header: http.Header{}, Body: []byte("{}"), ReceivedAt: time.Now()}
			err := receiver.Receive(t.Context(), s.source.ID, unsigned)
			if domain.KindOf(err) != domain.KindUnauthorized {
				t.Fatalf("an unsigned webhook gives %v", err)
			}
		}
	}
	wantWritten := func(want int) {
		t.Helper()
		if s.Count("sources WHERE id = $1 AND rejected = $2", s.source.ID, want) != 1 {
			t.Fatalf("the stored count is not %d", want)
		}
	}

	reject(50)
	wantWritten(1)
	s.Must(receiver.WriteRejections(t.Context()))
	wantWritten(50)

	// Those that an old secret rejected do not count against the new one.
	reject(5)
	s.Must(s.Inbox.SetSecret(t.Context(), s.Caller, s.source.ID, "whsec_second"))
	s.Must(receiver.WriteRejections(t.Context()))
	wantWritten(0)

	for range 20 {
		s.SendHook(s.Links.Hook(s.source.ID), "whsec_wrong", stripe("ping", 0, nil)).Want(http.StatusUnauthorized)
	}
	s.SendHook(s.Links.Hook(s.source.ID), hooksim.Secret, stripe("ping", 0, nil)).Want(http.StatusOK)
	s.Must(s.Inbox.WriteRejections(t.Context()))
	s.Eventually("the count", func() bool {
		return s.Count("sources WHERE id = $1 AND rejected = 20", s.source.ID) == 1
	})
}
