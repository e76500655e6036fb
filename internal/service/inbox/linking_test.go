package inbox_test

import (
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim/stripesim"
)

// Linking one product has Stripe asked again. Its answer is held back while the next is linked.
func TestAProductCanBeLinkedWhileTheProviderIsAskedAgain(t *testing.T) {
	s, api := serveWithStripe(t)
	api.Add("/v1/checkout/sessions/cs_1/line_items", stripeItem("first", 1), stripeItem("second", 1))
	s.setKey(stripesim.Key)
	s.send(stripe("checkout.session.completed", 0, checkout()))
	id := s.wantLast(domain.OutcomeWaiting, "No product is linked")

	s.Exec(`CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(8); RETURN NEW; END'`)
	s.Exec(`CREATE TRIGGER pause BEFORE UPDATE ON events FOR EACH ROW WHEN (OLD.cause LIKE 'Asking%') EXECUTE FUNCTION pause()`)
	pause, err := s.DB.Pool.Begin(t.Context())
	s.Must(err)
	t.Cleanup(func() { _ = pause.Rollback(t.Context()) })
	_, err = pause.Exec(t.Context(), "SELECT pg_advisory_xact_lock(8)")
	s.Must(err)

	s.Must(s.Inbox.LinkProduct(t.Context(), s.Caller, id, "first", s.a))
	s.Eventually("the answer to be held", func() bool {
		return s.Count("pg_locks WHERE locktype = 'advisory' AND objid = 8 AND NOT granted") > 0
	})
	s.Must(s.Inbox.LinkProduct(t.Context(), s.Caller, id, "second", s.b))
	s.Must(pause.Rollback(t.Context()))
	s.want("A Delivered", "B Delivered")
}
