package provider_test

import (
	"slices"
	"testing"

	"github.com/grantline/grantline/internal/adapter/provider/shopify"
)

// Shopify's SDK has no types for webhooks. The topics and statuses are those of its Admin
// API reference, for the resources Order, Transaction and Dispute.
func TestEveryShopifyValueHasAnEffect(t *testing.T) {
	const (
		order = `"id": 1, "name": "#1042", "total_price": "0.05", "currency": "USD",
			"line_items": [{"id": 2, "variant_id": 7, "quantity": 2}, {"id": 3, "title": "Tip"}]`
		sold     = "payment 1 2×7 costs 5 named #1042"
		amended  = "payment 1 2×7 named #1042 amended"
		unpaid   = "pending authorized partially_paid voided expired"
		disputes = "disputes/create disputes/update"
	)
	body := func(_, data string) string { return data }
	wantEffects(t, shopify.Provider{}, body, slices.Concat(
		each("orders/create orders/paid", `{`+order+`, "financial_status": "$"}`, by{
			"paid partially_refunded": sold, "refunded": sold + " refund full 0", unpaid: "ignored", "new": "waits",
		}),
		each("orders/updated", `{`+order+`, "financial_status": "$"}`, by{
			"paid partially_refunded": amended, "refunded": amended + " refund full 0", unpaid: "ignored", "new": "waits",
		}),
		each("orders/edited", `{"order_edit": {"id": 9, "order_id": 1, "line_items": {$}}}`, by{
			`"removals":[{"id":2,"delta":1}]`:                                  "payment 1 removes",
			`"additions":[{"id":4,"delta":1}]`:                                 "payment 1 adds [4]",
			`"additions":[{"id":4,"delta":1}],"removals":[{"id":2,"delta":1}]`: "payment 1 adds [4] removes",
			`"additions":[],"removals":[]`:                                     "ignored",
		}),
		each("refunds/create", `{"id": 9, "order_id": 1, "transactions": [{"kind": "refund", "amount": "0.05", "status": "$"}]}`, by{
			"success pending": "payment 1 refund partial 5", "failure error": "ignored", "new": "waits",
		}),
		each(disputes, `{"id": 9, "order_id": 1, "type": "chargeback", "status": "$"}`, by{
			"needs_response under_review":   "payment 1 dispute open",
			"won prevented":                 "payment 1 dispute won",
			"lost accepted charge_refunded": "payment 1 dispute lost",
			"new":                           "waits",
		}),
		each(disputes, `{"id": 9, "order_id": 1, "status": "needs_response", "type": "$"}`, by{
			"inquiry": "payment 1 dispute inquiry", "new": "waits",
		}),
		[]decision{
			{"orders/create orders/updated", `{` + order + `}`, "ignored"},
			{"orders/updated", `{` + order + `, "financial_status": "partially_refunded", "total_outstanding": "1.00"}`, "ignored"},
			{"orders/cancelled", `{` + order + `, "cancelled_at": "2026-01-01T00:00:00Z"}`, "payment 1 refund full 0"},
			{"customers/create customers/update", `{"id": 1, "email": "a@example.com"}`, "buyer"},
			{`orders/delete orders/fulfilled orders/partially_fulfilled order_transactions/create draft_orders/create
				draft_orders/update checkouts/create returns/approve returns/close subscription_contracts/create
				subscription_contracts/activate subscription_contracts/pause subscription_contracts/cancel
				subscription_contracts/expire subscription_contracts/fail subscription_contracts/update
				subscription_billing_attempts/success subscription_billing_attempts/failure`, `{}`, "ignored"},
		},
	))
}
