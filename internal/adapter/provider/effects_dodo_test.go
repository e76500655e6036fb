package provider_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/grantline/grantline/internal/adapter/provider/dodo"
)

// The types and statuses are those of the npm package dodopayments 2.52.0.
func TestEveryDodoValueHasAnEffect(t *testing.T) {
	const (
		cart    = `"payment_id": "p", "total_amount": 5, "product_cart": [{"product_id": "a", "quantity": 2}]`
		plan    = `"subscription_id": "s", "product_id": "a"`
		changes = "subscription.active subscription.renewed subscription.on_hold subscription.past_due " +
			"subscription.paused subscription.unpaused subscription.cancelled subscription.failed " +
			"subscription.expired subscription.plan_changed subscription.updated subscription.update_payment_method"
		disputes = "dispute.opened dispute.expired dispute.accepted dispute.cancelled dispute.challenged " +
			"dispute.won dispute.lost dispute.new"
	)
	body := func(kind, data string) string { return fmt.Sprintf(`{"type": %q, "data": %s}`, kind, data) }
	wantEffects(t, dodo.Provider{}, body, slices.Concat(
		each("payment.succeeded", `{`+cart+`, "status": "$"}`, by{
			"succeeded": "payment p 2×a costs 5",
			"failed cancelled processing requires_customer_action requires_merchant_action requires_payment_method " +
				"requires_confirmation requires_capture": "ignored",
			// Some money has arrived, and nothing says which lines it paid for.
			"partially_captured partially_captured_and_capturable new": "waits",
		}),
		each("refund.succeeded", `{"payment_id": "p", "refund_id": "r", "is_partial": false, "status": "$"}`, by{
			"succeeded": "payment p refund full 0", "failed pending review": "ignored", "new": "waits",
		}),
		each(changes, `{`+plan+`, "status": "$"}`, by{
			"active past_due": "subscription s 1×a active",
			"pending failed":  "subscription s 1×a not_started",
			"on_hold":         "subscription s 1×a on_hold",
			"paused":          "subscription s 1×a paused",
			"cancelled":       "subscription s 1×a cancelled",
			"expired":         "subscription s 1×a expired",
			"new":             "waits",
		}),
		each(disputes, `{"payment_id": "p", "dispute_status": "dispute_$"}`, by{
			"opened challenged":     "payment p dispute open",
			"won cancelled":         "payment p dispute won",
			"lost accepted expired": "payment p dispute lost",
			"new":                   "waits",
		}),
		each("dispute.opened", `{"payment_id": "p", "dispute_stage": "$"}`, by{
			"pre_dispute": "payment p dispute inquiry", "dispute pre_arbitration": "payment p dispute open", "new": "waits",
		}),
		[]decision{
			{"payment.succeeded", `{` + cart + `, "subscription_id": "s"}`, "payment p 2×a costs 5 for s paid mixed"},
			{"payment.succeeded", `{"payment_id": "p", "subscription_id": "s", "product_cart": null}`, "payment p for s paid"},
			{"subscription.active", `{` + plan + `, "quantity": 0}`, "subscription s 1×a active"},
			{"subscription.active", `{` + plan + `, "addons": [{"addon_id": "b", "quantity": 3}, {"addon_id": "c", "quantity": 0}]}`,
				"subscription s 1×a optional 3×b active"},
			{`payment.failed payment.processing payment.cancelled refund.failed license_key.created
				payout.created payout.on_hold payout.in_progress payout.failed payout.success
				credit.added credit.deducted credit.expired credit.rolled_over credit.rollover_forfeited
				credit.overage_charged credit.overage_reset credit.manual_adjustment credit.balance_low
				abandoned_checkout.detected abandoned_checkout.recovered dunning.started dunning.recovered
				entitlement_grant.created entitlement_grant.delivered entitlement_grant.failed
				entitlement_grant.revoked`, `{}`, "ignored"},
		},
	))
}
