package inbox_test

import (
	"net/http"
	"slices"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestOwnEventsNeedOnlyTheFieldsThatMatter(t *testing.T) {
	server := serve(t)
	event := func(kind string, minute int, data obj) obj {
		return obj{"type": kind, "timestamp": at(minute), "data": data}
	}
	plan := func(productID string) obj {
		return obj{"subscription_id": "sub_1", "product_id": productID, "customer": obj{"email": buyer}}
	}
	refund := func(amount int) obj {
		return event("refund.succeeded", 1, obj{"payment_id": "pay_1", "is_partial": true, "amount": amount})
	}
	for name, c := range map[string]struct {
		events func(s shop) []obj
		live   []string
	}{
		"a renewal without a quantity keeps the seats": {func(s shop) []obj {
			return []obj{event("subscription.active", 0, with(plan(s.a), obj{"quantity": 2})),
				event("subscription.renewed", 1, plan(s.a))}
		}, []string{"A", "A"}},
		"a plan change outranks a start of the same second": {func(s shop) []obj {
			return []obj{event("subscription.active", 0, plan(s.b)), event("subscription.plan_changed", 0, plan(s.a))}
		}, []string{"A"}},
		"refunds without ids add up": {func(s shop) []obj {
			return []obj{event("payment.succeeded", 0, apptest.Payment("pay_1", s.a, 1)), refund(100), refund(900)}
		}, nil},
		"a retried refund without an id counts once": {func(s shop) []obj {
			return []obj{event("payment.succeeded", 0, apptest.Payment("pay_1", s.a, 1)), refund(500), refund(500)}
		}, []string{"A"}},
	} {
		for _, backwards := range []bool{false, true} {
			s := open(server, domain.ProviderDodo)
			events := c.events(s)
			if backwards {
				slices.Reverse(events)
			}
			for _, body := range events {
				s.Call("POST", "/events", body).Want(http.StatusOK)
			}
			if got := s.live(); !slices.Equal(got, c.live) {
				t.Errorf("%s (backwards: %t): %q are live, want %q", name, backwards, got, c.live)
			}
		}
	}
}

func TestOwnEventPastALimitIsRefused(t *testing.T) {
	s := open(serve(t), domain.ProviderDodo)
	sale := func() obj { return apptest.Payment("pay_1", s.a, 1) }
	for field, body := range map[string]obj{
		"timestamp":        {"timestamp": "9999-12-31T23:59:59Z", "data": sale()},
		"subscription_ids": {"data": with(sale(), obj{"subscription_ids": make([]string, 101)})},
		"customer.email":   {"data": with(sale(), obj{"customer": obj{"email": "a..b@example.com"}})},
	} {
		s.Call("POST", "/events", with(body, obj{"type": "payment.succeeded"})).Want(http.StatusUnprocessableEntity).
			WantText(field)
	}
	if s.count("events")+s.count("purchases") > 0 {
		t.Error("something of a refused event was stored")
	}
}
