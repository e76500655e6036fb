package provider_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/grantline/grantline/internal/adapter/provider/paddle"
)

// The types, statuses and actions are those of the npm package @paddle/paddle-node-sdk 3.10.0.
func TestEveryPaddleValueHasAnEffect(t *testing.T) {
	const (
		once     = `{"quantity": 2, "price": {"id": "a", "billing_cycle": null}}`
		monthly  = `{"quantity": 1, "price": {"id": "b", "billing_cycle": {"interval": "month"}}}`
		credited = `{"quantity": -1, "price": {"id": "c", "billing_cycle": {"interval": "month"}}}`
		adjusted = `"id": "adj", "transaction_id": "t", "totals": {"total": "5"}`

		adjustments = "adjustment.created adjustment.updated"
		changes     = "subscription.activated subscription.canceled subscription.imported subscription.created " +
			"subscription.past_due subscription.paused subscription.resumed subscription.trialing subscription.updated"
	)
	body := func(kind, data string) string { return fmt.Sprintf(`{"event_type": %q, "data": %s}`, kind, data) }
	wantEffects(t, paddle.Provider{}, body, slices.Concat(
		each("transaction.completed", `{"id": "t", "subscription_id": "s", "origin": "$", "items": [`+once+`,`+monthly+`],
			"details": {"totals": {"grand_total": "5"}}}`, by{
			"api web subscription_recurring subscription_charge subscription_update": "payment t 2×a costs 5 for s",
			"subscription_payment_method_change":                                     "ignored",
		}),
		each(changes, `{"id": "s", "items": [`+monthly+`], "status": "$"}`, by{
			"active trialing": "subscription s 1×b active",
			"past_due":        "subscription s 1×b on_hold",
			"paused":          "subscription s 1×b paused",
			"canceled":        "subscription s 1×b cancelled",
			"new":             "waits",
		}),
		each(adjustments, `{`+adjusted+`, "status": "approved", "type": "full", "action": "$"}`, by{
			"refund":                     "payment t refund full 5",
			"credit":                     "payment t refund full 0",
			"credit_reverse":             "ignored",
			"chargeback":                 "payment t dispute won dispute open",
			"chargeback_reverse":         "payment t dispute won dispute won",
			"chargeback_warning":         "payment t dispute open",
			"chargeback_warning_reverse": "payment t dispute won",
			"new chargeback_new":         "waits",
		}),
		each(adjustments, `{`+adjusted+`, "action": "credit", "type": "full", "status": "$"}`, by{
			"pending_approval rejected": "ignored", "reversed": "payment t undoes adj 0", "new": "waits",
		}),
		each(adjustments, `{`+adjusted+`, "action": "refund", "status": "$"}`, by{
			"approved": "payment t refund partial 5", "pending_approval rejected": "ignored", "new": "waits",
		}),
		each(adjustments, `{`+adjusted+`, "action": "chargeback_warning", "status": "$"}`, by{
			"pending_approval": "payment t dispute open", "reversed": "payment t dispute won", "rejected": "ignored",
		}),
		each(adjustments, `{`+adjusted+`, "action": "credit", "status": "approved", "items": [{"item_id": "l", "type": "$"}]}`, by{
			"full partial tax": "payment t refund partial 0", "proration": "ignored", "new": "waits",
		}),
		[]decision{
			{"transaction.completed", `{"id": "t", "items": [` + once + `]}`, "payment t 2×a"},
			{"transaction.completed", `{"id": "t", "subscription_id": "s", "items": [` + monthly + `,` + credited + `],
				"details": {"totals": {"grand_total": "0", "total": "-1500"}}}`, "payment t for s"},
			{"customer.created customer.updated customer.imported", `{"id": "c", "email": "a@example.com"}`, "buyer"},
			{`transaction.billed transaction.canceled transaction.paid transaction.created transaction.past_due
				transaction.payment_failed transaction.ready transaction.updated transaction.revised
				address.created address.updated address.imported api_key.created api_key.updated api_key.expiring
				api_key.expired api_key.revoked api_key_exposure.created business.created business.imported
				business.updated client_token.created client_token.updated client_token.revoked discount.created
				discount.updated discount.imported discount_group.created discount_group.updated
				payment_method.deleted payment_method.saved payout.created payout.paid price.created price.updated
				price.imported product.created product.updated product.imported report.created report.updated`,
				`{}`, "ignored"},
		},
	))
}
