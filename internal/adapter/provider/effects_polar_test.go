package provider_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/grantline/grantline/internal/adapter/provider/polar"
)

// The types and statuses are those of the npm package @polar-sh/sdk 0.49.0.
func TestEveryPolarValueHasAnEffect(t *testing.T) {
	const (
		order   = `"id": "o", "product_id": "a", "total_amount": 5`
		refund  = `"id": "r", "order_id": "o", "amount": 4, "tax_amount": 1`
		refunds = "refund.created refund.updated"
		changes = "subscription.active subscription.canceled subscription.created subscription.past_due " +
			"subscription.paused subscription.resumed subscription.uncanceled subscription.updated"
	)
	body := func(kind, data string) string { return fmt.Sprintf(`{"type": %q, "data": %s}`, kind, data) }
	wantEffects(t, polar.Provider{}, body, slices.Concat(
		each("order.paid", `{`+order+`, "status": "$"}`, by{
			"paid partially_refunded": "payment o 1×a costs 5",
			"refunded":                "payment o 1×a costs 5 refunded 0 all",
			"draft pending void":      "ignored",
			"new":                     "waits",
		}),
		each("order.paid", `{`+order+`, $}`, by{
			`"seats":5 "units":5 "seats":null,"units":5`: "payment o 5×a costs 5",
			`"billing_reason":"purchase"`:                "payment o 1×a costs 5",
			`"billing_reason":"new"`:                     "waits",
		}),
		each("order.paid", `{`+order+`, "subscription_id": "s", "billing_reason": "$"}`, by{
			"subscription_create subscription_cycle subscription_update": "payment o costs 5 for s paid",
		}),
		each(changes, `{"id": "s", "product_id": "a", "units": 2, "status": "$"}`, by{
			"active trialing":           "subscription s 2×a active",
			"incomplete":                "subscription s 2×a not_started",
			"past_due":                  "subscription s 2×a on_hold",
			"paused":                    "subscription s 2×a paused",
			"unpaid incomplete_expired": "subscription s 2×a expired",
			"canceled":                  "subscription s 2×a cancelled",
			"new":                       "waits",
		}),
		each(refunds, `{`+refund+`, "revoke_benefits": true, "status": "$"}`, by{
			"succeeded": "payment o refund full 0", "failed canceled": "payment o undoes r 5", "pending": "ignored", "new": "waits",
		}),
		each(refunds, `{`+refund+`, "status": "succeeded", "dispute": {"id": "d", "status": "$"}}`, by{
			"early_warning":               "payment o dispute inquiry",
			"needs_response under_review": "payment o dispute open",
			"won prevented":               "payment o dispute won",
			"lost":                        "payment o dispute lost",
			"new":                         "waits",
		}),
		[]decision{
			{"order.refunded", `{` + order + `, "status": "partially_refunded", "refunded_amount": 2, "refunded_tax_amount": 1}`,
				"payment o refunded 3"},
			{"subscription.revoked", `{"id": "s", "product_id": "a", "status": "active"}`, "subscription s 1×a cancelled"},
			{refunds, `{` + refund + `, "status": "succeeded"}`, "ignored"},
			{"customer.updated", `{"id": "c", "email": "a@example.com"}`, "buyer"},
			{`order.created order.updated subscription.cycled benefit.created benefit.updated benefit_grant.created
				benefit_grant.cycled benefit_grant.revoked benefit_grant.updated checkout.created checkout.expired
				checkout.updated customer.created customer.deleted customer.state_changed customer_seat.assigned
				customer_seat.claimed customer_seat.revoked member.created member.deleted member.updated
				organization.updated product.created product.updated`, `{}`, "ignored"},
		},
	))
}
