package provider_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/grantline/grantline/internal/adapter/provider/lemonsqueezy"
)

// The types and statuses are those of the npm package @lemonsqueezy/lemonsqueezy.js 4.0.0,
// with the two order statuses that only the API reference has.
func TestEveryLemonSqueezyValueHasAnEffect(t *testing.T) {
	const (
		plan    = `"variant_id": 7, "first_subscription_item": {"quantity": 3}`
		changes = "subscription_created subscription_updated subscription_cancelled subscription_resumed " +
			"subscription_expired subscription_paused subscription_unpaused"
	)
	body := func(kind, data string) string {
		return fmt.Sprintf(`{"meta": {"event_name": %q}, "data": {"id": "1", "attributes": %s}}`, kind, data)
	}
	wantEffects(t, lemonsqueezy.Provider{}, body, slices.Concat(
		each("order_created order_refunded", `{"total": 5, "first_order_item": {"variant_id": 7}, "status": "$"}`, by{
			"paid partial_refund": "payment 1 1×variant:7 costs 5",
			"refunded fraudulent": "payment 1 1×variant:7 costs 5 refund full 0",
			"pending failed":      "ignored",
			"new":                 "waits",
		}),
		each(changes, `{`+plan+`, "ends_at": "2030-01-01T00:00:00Z", "status": "$"}`, by{
			"on_trial active": "subscription 1 3×variant:7 active",
			"past_due unpaid": "subscription 1 3×variant:7 on_hold",
			"paused pause":    "subscription 1 3×variant:7 paused",
			"cancelled":       "subscription 1 3×variant:7 later expired",
			"expired":         "subscription 1 3×variant:7 expired",
			"new":             "waits",
		}),
		each("subscription_paused", `{`+plan+`, "status": "paused", "pause": {"mode": "$"}}`, by{
			"free": "subscription 1 3×variant:7 active", "void": "subscription 1 3×variant:7 paused", "new": "waits",
		}),
		each("subscription_created", `{"variant_id": 7, "status": "on_trial", "first_subscription_item": $}`, by{
			`null`:           "subscription 1 1×variant:7 active quantity unstated",
			`{"quantity":0}`: "subscription 1 1×variant:7 active",
		}),
		[]decision{
			{`subscription_payment_success subscription_payment_failed subscription_payment_recovered
				subscription_payment_refunded license_key_created license_key_updated`, `{}`, "ignored"},
		},
	))
}
