package inbox_test

import (
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/test/apptest"
)

func dodo(kind string, minute int, data obj) hook {
	return hooksim.New(domain.ProviderDodo, kind, at(minute), data)
}

func dodoSubscription(action string, minute int, status string) hook {
	return dodo("subscription."+action, minute, apptest.Subscription("sub_1", idA, status, 1))
}

func TestDodoPaymentFromPurchaseToWithdrawal(t *testing.T) {
	refund := func(id string, amount int) hook {
		return dodo("refund.succeeded", 1, obj{
			"refund_id": id, "payment_id": "pay_1", "is_partial": true, "amount": amount,
		})
	}
	play(serve(t),
		then(dodo("payment.succeeded", 0, apptest.Payment("pay_1", idA, 2)), "A Delivered", "A Delivered"),
		then(refund("ref_1", 100), "A Delivered", "A Delivered"),
		then(refund("ref_2", 900), "A Revoked refund", "A Revoked refund"),
	)
}

func TestDodoSubscriptionFromPurchaseToWithdrawal(t *testing.T) {
	play(serve(t),
		then(dodoSubscription("active", 0, "active"), "A Delivered"),
		then(dodo("payment.succeeded", 0, obj{"payment_id": "pay_1", "subscription_ids": []string{"sub_1"}}),
			"A Delivered"),
		then(dodoSubscription("past_due", 1, "past_due"), "A Delivered"),
		then(dodo("dispute.opened", 2, obj{"dispute_id": "dsp_1", "payment_id": "pay_1"}), "A Revoked dispute"),
		then(dodo("dispute.won", 3, obj{"dispute_id": "dsp_1", "payment_id": "pay_1"}), "A Delivered"),
		then(dodoSubscription("active", 4, "cancelled"), "A Revoked subscription_cancelled"),
	)
}

func TestDodoCancellationIsAppliedDespiteAnOddAddress(t *testing.T) {
	s := open(serve(t), domain.ProviderDodo)
	ended := with(apptest.Subscription("sub_1", idA, "cancelled", 1), obj{"customer": obj{"email": "a..b@example.com"}})
	s.send(dodoSubscription("active", 0, "active"), dodo("subscription.cancelled", 1, ended))
	s.want("A Revoked subscription_cancelled")
}

func dodoCart(id string, products ...string) obj {
	var cart []obj
	for _, product := range products {
		cart = append(cart, obj{"product_id": product, "quantity": 1})
	}
	return with(apptest.Payment(id, "", 1), obj{"subscription_id": "sub_1", "product_cart": cart})
}

func TestDodoMixedCartSellsOnlyTheOtherProductOutright(t *testing.T) {
	play(serve(t),
		then(dodo("payment.succeeded", 0, dodoCart("pay_1", idA, idB))),
		then(dodoSubscription("active", 0, "active"), "A Delivered", "B Delivered"),
		then(dodoSubscription("cancelled", 1, "cancelled"), "A Revoked subscription_cancelled", "B Delivered"),
		then(dodo("refund.succeeded", 2, obj{"refund_id": "ref_1", "payment_id": "pay_1", "is_partial": false}),
			"A Revoked subscription_cancelled", "B Revoked refund"),
	)
}

func TestDodoMixedCartMaySellTheSubscriptionsProductUnderAnotherID(t *testing.T) {
	s := open(serve(t), domain.ProviderDodo)
	s.Link(s.a, domain.ProviderDodo, idA, "lifetime")
	s.send(dodoSubscription("active", 0, "active"), dodo("payment.succeeded", 0, dodoCart("pay_1", idA, "lifetime")),
		dodoSubscription("cancelled", 1, "cancelled"))
	s.want("A Revoked subscription_cancelled", "A Delivered")
}

func TestTheFirstPaymentAfterATrialMayBeAPlanChange(t *testing.T) {
	s := open(serve(t), domain.ProviderDodo)
	s.Event("subscription.active", apptest.Subscription("sub_1", s.a, "active", 1))
	s.Advance(10 * time.Minute)
	s.Event("payment.succeeded", dodoCart("pay_1", s.b))
	s.Event("subscription.plan_changed", apptest.Subscription("sub_1", s.b, "active", 1))
	s.want("A Revoked plan_changed", "B Delivered")
}

func TestALaterPaymentSellsNothingOutrightUnasked(t *testing.T) {
	s := open(serve(t), domain.ProviderDodo)
	// The merchant's backend lists the plan in each payment, and reports the payment first.
	send := func(kind string, minute int, data obj) {
		s.Call("POST", "/events", apptest.DodoEvent(kind, at(minute), data)).Want(200)
	}
	send("payment.succeeded", 0, dodoCart("pay_1", s.a, "not-ours"))
	send("subscription.active", 0, apptest.Subscription("sub_1", s.a, "active", 1))
	s.want("A Delivered")
	send("payment.succeeded", 1, dodoCart("pay_2", s.b))
	s.wantLast(domain.OutcomeWaiting, "not in its plan")
	s.want("A Delivered")
	send("subscription.plan_changed", 1, apptest.Subscription("sub_1", s.b, "active", 1))
	s.want("A Revoked plan_changed", "B Delivered")
	if waiting := s.Count("events WHERE outcome = 'waiting'"); waiting > 0 {
		t.Errorf("%d events still wait", waiting)
	}

	send("payment.succeeded", 2, dodoCart("pay_3", s.b, s.Product("C", s.Entitlement(domain.TypeLicenseKey, "C", `{}`))))
	s.Must(s.Inbox.Approve(t.Context(), s.Caller, s.wantLast(domain.OutcomeWaiting, "not in its plan")))
	s.want("A Revoked plan_changed", "B Delivered", "C Delivered")
}

func TestDodoLinkedAddonAndAPaymentAfterALostDispute(t *testing.T) {
	addons := obj{"addons": []obj{{"addon_id": idB, "quantity": 1}, {"addon_id": "unlinked", "quantity": 1}}}
	payment := func(minute int, id string) hook { return dodo("payment.succeeded", minute, dodoCart(id)) }
	play(serve(t),
		then(dodo("subscription.active", 0, with(apptest.Subscription("sub_1", idA, "active", 1), addons)),
			"A Delivered", "B Delivered"),
		then(payment(0, "pay_1"), "A Delivered", "B Delivered"),
		then(dodo("dispute.lost", 1, obj{"dispute_id": "dsp_1", "payment_id": "pay_1"}),
			"A Revoked dispute", "B Revoked dispute"),
		then(payment(2, "pay_2"), "A Delivered", "B Delivered"),
	)
}
