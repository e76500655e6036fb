package inbox_test

import (
	"testing"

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
