package inbox_test

import (
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

func TestNewBuyerDoesNotQueueTheBacklogAgain(t *testing.T) {
	s := open(serve(t), domain.ProviderPaddle)
	_, err := s.DB.ReceiveEvent(t.Context(), store.ReceiveEventParams{
		ID: domain.NewID(domain.PrefixEvent), BusinessID: s.Business.ID, SourceID: s.source.ID, Provider: domain.ProviderPaddle,
		ExternalID: "backlog", Payload: []byte("{}"), SentAt: at(0), Outcome: domain.OutcomeReceived, ReceivedAt: at(0),
	})
	s.Must(err)
	s.send(paddleCustomer)
	if jobs := s.Count("river_job WHERE kind = 'apply_event'"); jobs != 1 {
		t.Errorf("one delivery made %d jobs", jobs)
	}
}

// The sale is stopped just before its commit, and what it lacks arrives meanwhile.
func TestWaitThatEndsWhileTheEventIsAppliedIsNotMissed(t *testing.T) {
	server := serve(t)
	server.Exec(`CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NEW; END'`)
	server.Exec(`CREATE TRIGGER pause BEFORE UPDATE ON events FOR EACH ROW WHEN (NEW.outcome = 'waiting') EXECUTE FUNCTION pause()`)
	link := func(s shop) { s.Link(s.a, domain.ProviderPaddle, "103") }
	introduce := func(s shop) { s.post(paddleCustomer) }

	for _, c := range []struct{ before, meanwhile func(shop) }{{link, introduce}, {introduce, link}} {
		s := open(server, domain.ProviderPaddle)
		c.before(s)
		s.Drain()
		wakes := func() int { return s.Count("river_job WHERE kind = 'wake_events' AND state = 'completed'") }
		woken := wakes()
		pause, err := s.DB.Pool.Begin(t.Context())
		s.Must(err)
		t.Cleanup(func() { _ = pause.Rollback(t.Context()) })
		_, err = pause.Exec(t.Context(), "SELECT pg_advisory_xact_lock(7)")
		s.Must(err)

		s.post(paddleSale(nil, paddleItem("103", 1, nil)))
		s.Eventually("the sale to stop", func() bool {
			return s.Count("pg_locks WHERE locktype = 'advisory' AND objid = 7 AND NOT granted") > 0
		})
		c.meanwhile(s)
		s.Eventually("the wake to pass it by", func() bool { return wakes() > woken })
		s.Must(pause.Rollback(t.Context()))
		s.want("A Delivered")
	}
}
