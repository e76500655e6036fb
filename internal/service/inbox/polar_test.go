package inbox_test

import (
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim/hooksim"
)

func polar(kind string, minute int, data obj) hook {
	return hooksim.New(domain.ProviderPolar, kind, at(minute), with(obj{
		"id": "1", "customer_id": "c1", "customer": obj{"email": buyer}, "product_id": idA, "total_amount": 1100,
	}, data))
}

func TestPolarOrderFromPurchaseToWithdrawal(t *testing.T) {
	server := serve(t)
	paid := then(polar("order.paid", 1, obj{"status": "paid", "billing_reason": "purchase", "seats": 2}), "A Delivered",
		"A Delivered")
	play(server,
		then(polar("order.created", 0, obj{"status": "pending", "billing_reason": "purchase"})),
		paid,
		then(polar("order.refunded", 2, obj{"status": "partially_refunded", "refunded_amount": 100}), "A Delivered",
			"A Delivered"),
		then(polar("order.refunded", 3, obj{"status": "refunded", "refunded_amount": 1000}), "A Revoked refund",
			"A Revoked refund"),
	)
	play(server,
		paid,
		then(polar("refund.updated", 2, obj{"order_id": "1", "dispute": obj{"id": "d1", "status": "under_review"}}),
			"A Revoked dispute", "A Revoked dispute"),
		then(polar("refund.updated", 3, obj{"order_id": "1", "status": "succeeded", "revoke_benefits": true}),
			"A Revoked refund", "A Revoked refund"),
	)
}

func TestPolarSubscriptionFromPurchaseToWithdrawal(t *testing.T) {
	play(serve(t),
		then(polar("order.paid", 0,
			obj{"status": "paid", "billing_reason": "subscription_create", "subscription_id": "1"})),
		then(polar("subscription.active", 0, obj{"status": "active"}), "A Delivered"),
		then(polar("order.refunded", 1, obj{"status": "refunded", "subscription_id": "1"}), "A Delivered"),
		then(polar("subscription.canceled", 2, obj{"status": "active", "cancel_at_period_end": true}), "A Delivered"),
		then(polar("subscription.updated", 3, obj{"status": "past_due"}), "A Revoked subscription_on_hold"),
		then(polar("subscription.updated", 4, obj{"status": "active", "product_id": idB}), "A Revoked plan_changed",
			"B Delivered"),
		then(polar("subscription.revoked", 5, obj{"status": "canceled", "product_id": idB}), "A Revoked plan_changed",
			"B Revoked subscription_cancelled"),
	)
}

func TestPolarRefundThatFailsGivesEveryUnitBack(t *testing.T) {
	refund := func(minute int, status string) hook {
		return polar("refund.updated", minute, obj{
			"id": "r1", "order_id": "1", "status": status, "revoke_benefits": true, "amount": 1000, "tax_amount": 100,
			"created_at": at(1),
		})
	}
	refunded := obj{"status": "refunded", "refunded_amount": 1000, "refunded_tax_amount": 100}
	play(serve(t),
		then(polar("order.paid", 0, obj{"status": "paid", "units": 2}), "A Delivered", "A Delivered"),
		then(polar("order.refunded", 1, refunded), "A Revoked refund", "A Revoked refund"),
		then(refund(1, "succeeded"), "A Revoked refund", "A Revoked refund"),
		then(refund(2, "failed"), "A Delivered", "A Delivered"),
		then(polar("order.refunded", 3, refunded), "A Revoked refund", "A Revoked refund"),
	)
}
