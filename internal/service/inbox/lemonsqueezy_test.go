package inbox_test

import (
	"encoding/json"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim/hooksim"
)

func lemon(kind string, minute int, attributes ...obj) hook {
	return hooksim.New(domain.ProviderLemonSqueezy, kind, at(minute),
		with(obj{"customer_id": 5, "user_email": buyer}, attributes...))
}

func lemonOrder(kind string, minute int, status string, refunded int) hook {
	return lemon(kind, minute, obj{
		"id": "1", "status": status, "total": 1000, "refunded_amount": refunded, "created_at": start,
		"first_order_item": obj{"product_id": 9, "variant_id": json.Number(idA)},
	})
}

func lemonSubscription(action string, minute int, status string, more obj) hook {
	return lemon("subscription_"+action, minute,
		obj{"id": "1", "order_id": 1, "status": status, "product_id": 9, "variant_id": json.Number(idA)}, more)
}

func TestLemonSqueezyOrderFromPurchaseToWithdrawal(t *testing.T) {
	play(serve(t),
		then(lemonOrder("order_created", 0, "paid", 0), "A Delivered"),
		then(lemonOrder("order_refunded", 1, "partial_refund", 100), "A Delivered"),
		then(lemonOrder("order_refunded", 1, "partial_refund", 1000), "A Revoked refund"),
	)
}

func TestLemonSqueezySubscriptionFromPurchaseToWithdrawal(t *testing.T) {
	play(serve(t),
		then(lemonOrder("order_created", 0, "paid", 0), "A Delivered"),
		then(lemonSubscription("created", 1, "on_trial", nil), "A Delivered"),
		then(lemonOrder("order_refunded", 2, "refunded", 1000), "A Delivered"),
		then(lemonSubscription("paused", 3, "paused", obj{"pause": obj{"mode": "free"}}), "A Delivered"),
		then(lemonSubscription("updated", 4, "paused", obj{"pause": obj{"mode": "void"}}),
			"A Revoked subscription_paused"),
		then(lemonSubscription("unpaused", 5, "active", nil), "A Delivered"),
		then(lemonSubscription("cancelled", 6, "cancelled", obj{"ends_at": start.Add(day)}), "A Delivered"),
		then(lemonSubscription("expired", 7, "expired", nil), "A Revoked subscription_expired"),
	)
}

func TestLemonSqueezyFirstOrderGivesOneKeyThatEndsWithTheSubscription(t *testing.T) {
	server := serve(t)
	order, created := lemonOrder("order_created", 0, "paid", 0), lemonSubscription("created", 0, "active", nil)
	var shops []shop
	for _, deliver := range []func(shop){
		func(s shop) { s.send(order, created) },
		func(s shop) { s.send(created, order) },
		func(s shop) { s.post(order, created) },
	} {
		s := open(server, domain.ProviderLemonSqueezy)
		deliver(s)
		s.want("A Delivered")
		if s.count("license_keys") != 1 || s.count("mails") != 1 || s.Grants()[0].Purchase.SubscriptionID() != "1" {
			t.Fatalf("%d keys and %d e-mails for %+v, want one of each for the subscription", s.count("license_keys"),
				s.count("mails"), s.Grants()[0].Purchase)
		}
		s.send(lemonSubscription("cancelled", 1, "cancelled", obj{"ends_at": start.Add(day)}))
		shops = append(shops, s)
	}
	server.Advance(day)
	for _, s := range shops {
		s.want("A Revoked subscription_expired")
	}
}

func TestLemonSqueezyTrialKeepsTheQuantityOrdered(t *testing.T) {
	order := lemon("order_created", 0, obj{
		"id": "1", "status": "paid", "first_order_item": obj{"variant_id": json.Number(idA), "quantity": 3},
	})
	noItem := obj{"first_subscription_item": nil}
	play(serve(t),
		then(order, "A Delivered", "A Delivered", "A Delivered"),
		then(lemonSubscription("created", 1, "on_trial", noItem), "A Delivered", "A Delivered", "A Delivered"),
		then(lemonSubscription("updated", 2, "active", obj{"first_subscription_item": obj{"quantity": 2}}),
			"A Delivered", "A Delivered", "A Revoked plan_changed"),
		then(lemonSubscription("updated", 3, "on_trial", noItem), "A Delivered", "A Delivered", "A Revoked plan_changed"),
	)
}
