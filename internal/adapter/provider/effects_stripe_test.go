package provider_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/grantline/grantline/internal/adapter/provider/stripe"
)

// The types, statuses and line shapes are those of the npm package stripe 23.4.0. Its other
// families of events, such as issuing and treasury, are ignored like the last row.
func TestEveryStripeValueHasAnEffect(t *testing.T) {
	const (
		session   = `"id": "cs", "payment_intent": "pi", "amount_total": 5`
		sold      = session + `, "mode": "payment", "line_items": {"data": [{"quantity": 2, "price": {"id": "a"}}]}`
		recurring = `"id": "cs", "mode": "subscription", "subscription": "s", "payment_status": "unpaid"`
		plan      = `"id": "s", "items": {"data": [{"quantity": 1, "price": {"id": "a"}}]}`
		ofPlan    = `"id": "in", "parent": {"subscription_details": {"subscription": "s"}}`
		priced    = `"quantity": 2, "pricing": {"price_details": {"price": "a", "product": "b"}}`
		dispute   = `"id": "dp", "charge": "ch"`

		completed = "checkout.session.completed"
		changes   = "customer.subscription.created customer.subscription.updated customer.subscription.paused " +
			"customer.subscription.pending_update_applied customer.subscription.pending_update_expired " +
			"customer.subscription.trial_will_end"
		paid     = "invoice.paid invoice.payment_succeeded"
		unpaid   = "invoice.payment_failed invoice.voided invoice.marked_uncollectible"
		disputes = "charge.dispute.created charge.dispute.updated charge.dispute.closed " +
			"charge.dispute.funds_withdrawn charge.dispute.funds_reinstated"
		renewal = "payment in costs 7 for s paid; subscription s"
		mixed   = "payment in 2×a costs 7 for s paid; subscription s"
	)
	renewalWith := func(line string) string {
		return `{` + ofPlan + `, "amount_paid": 7, "lines": {"data": [` + line + `]}}`
	}
	body := func(kind, data string) string { return fmt.Sprintf(`{"type": %q, "data": {"object": %s}}`, kind, data) }
	wantEffects(t, stripe.Provider{}, body, slices.Concat(
		each(completed, `{`+sold+`, "payment_status": "$"}`, by{
			"paid no_payment_required": "payment pi 2×a costs 5",
			"unpaid":                   "payment pi 2×a costs 5 once paid",
			"new":                      "waits",
		}),
		each(completed, `{"id": "cs", "mode": "$"}`, by{"setup": "ignored", "new": "waits"}),
		each(changes, `{`+plan+`, "status": "$"}`, by{
			"active trialing":    "subscription s 1×a active",
			"past_due unpaid":    "subscription s 1×a on_hold",
			"paused":             "subscription s 1×a paused",
			"incomplete":         "subscription s 1×a not_started",
			"incomplete_expired": "subscription s 1×a expired",
			"canceled":           "subscription s 1×a cancelled",
			"new":                "waits",
		}),
		each("customer.subscription.updated", `{`+plan+`, "status": "active"}, "previous_attributes": {"status": "$"}`, by{
			"past_due unpaid":     "subscription s 1×a active after on_hold",
			"paused":              "subscription s 1×a active after paused",
			"incomplete trialing": "subscription s 1×a active",
		}),
		each("customer.subscription.created", `{"id": "s", "status": "active", "items": {"data": [{$}]}}`, by{
			`"price":{"id":"a"}`: "subscription s metered 1×a active",
			`"quantity":1,"price":{"id":"a","recurring":{"usage_type":"metered"}}`:  "subscription s metered 1×a active",
			`"quantity":1,"plan":{"id":"a","usage_type":"metered"}`:                 "subscription s metered 1×a active",
			`"quantity":3,"price":{"id":"a","recurring":{"usage_type":"licensed"}}`: "subscription s 3×a active",
			`"quantity":0,"price":{"id":"a"}`:                                       "subscription s active",
		}),
		each(paid, `{`+ofPlan+`, "billing_reason": "$", "amount_paid": 0}`, by{
			"subscription_create subscription_cycle subscription_threshold": "payment in for s paid; subscription s",
			"subscription_update": "payment in for s; subscription s",
		}),
		each(paid, renewalWith(`{`+priced+`, "parent": {"type": "$"}}`), by{
			"invoice_item_details": mixed, "subscription_item_details": renewal, "new": "waits",
		}),
		each(paid, renewalWith(`{"quantity": 2, "price": {"id": "a"}, "type": "$"}`), by{
			"invoiceitem": mixed, "subscription": renewal,
		}),
		each(unpaid, `{`+ofPlan+`, "billing_reason": "$"}`, by{
			"subscription_create": "subscription s never paid",
			"subscription_cycle subscription_update subscription_threshold subscription upcoming manual " +
				"quote_accept automatic_pending_invoice_item_invoice": "ignored",
		}),
		each("refund.failed refund.updated charge.refund.updated", `{"id": "re", "charge": "ch", "amount": 3, "status": "$"}`, by{
			"failed canceled": "payment ch undoes re 3", "pending requires_action succeeded": "ignored", "new": "waits",
		}),
		each(disputes, `{`+dispute+`, "status": "$"}`, by{
			"warning_needs_response warning_under_review":                           "payment ch dispute inquiry",
			"needs_response under_review appeal_needs_response appeal_under_review": "payment ch dispute open",
			"won warning_closed":        "payment ch dispute won",
			"lost charge_refunded":      "payment ch dispute lost",
			"new warning_new prevented": "waits",
		}),
		each(disputes, `{`+dispute+`, "status": "prevented", "payment_method_details": {"card": {"case_type": "$"}}}`, by{
			"block":                             "payment ch dispute won",
			"resolution":                        "payment ch dispute lost",
			"chargeback compliance inquiry new": "waits",
		}),
		each("payment_intent.succeeded", `{"id": "pi", "capture_method": "$"}`, by{
			"manual": "payment pi paid", "automatic automatic_async": "ignored",
		}),
		[]decision{
			{completed, `{` + session + `, "mode": "payment", "payment_status": "paid"}`, "asks"},
			{completed, `{` + session + `, "mode": "payment", "payment_status": "unpaid"}`, "payment pi once paid; asks"},
			{completed, `{` + sold + `, "payment_status": "paid", "invoice": "in"}`, "payment pi 2×a costs 5 for in invoiced"},
			{completed, `{` + recurring + `}`, "subscription s"},
			{"checkout.session.async_payment_succeeded", `{` + sold + `}`, "payment pi 2×a costs 5"},
			{"checkout.session.async_payment_succeeded", `{` + recurring + `}`, "subscription s paid"},
			{"checkout.session.async_payment_failed", `{` + sold + `}`, "payment pi never paid"},
			{"checkout.session.async_payment_failed", `{` + recurring + `}`, "subscription s never paid"},
			{"charge.captured", `{"id": "ch", "payment_intent": "pi"}`, "payment pi paid"},
			{"charge.expired", `{"id": "ch", "payment_intent": "pi"}`, "payment pi never paid"},
			{"payment_intent.canceled", `{"id": "pi", "capture_method": "manual"}`, "payment pi never paid"},
			{"customer.subscription.deleted", `{` + plan + `, "status": "canceled"}`, "subscription s 1×a cancelled"},
			{"customer.subscription.resumed", `{` + plan + `, "status": "active"}`, "subscription s 1×a active after paused"},
			{paid, renewalWith(`{` + priced + `, "parent": {"type": "invoice_item_details", "invoice_item_details": {"proration": true}}}`), renewal},
			{paid, renewalWith(`{"price": {"id": "a"}, "type": "invoiceitem", "proration": true}`), renewal},
			{paid, renewalWith(`{"price": {"id": "a"}, "type": "invoiceitem", "amount": -5}`), renewal},
			{paid, renewalWith(`{"price": {"id": "a"}, "type": "invoiceitem", "quantity": 0}`), renewal},
			{paid, `{` + ofPlan + `, "amount_paid": 7, "lines": {"has_more": true}}`, renewal + "; asks"},
			{paid, `{"id": "in", "total": 7, "lines": {"data": [{` + priced + `}]}}`, "payment in 2×a costs 7"},
			{paid, `{"id": "in", "payment_intent": "pi", "lines": {"data": [{"price": {"id": "a"}}]}}`, "payment pi 1×a"},
			{paid, `{"id": "in", "total": 7, "lines": {"data": [{"amount": 7}]}}`, "ignored"},
			{unpaid, `{"id": "in", "billing_reason": "manual"}`, "ignored"},
			{unpaid, `{` + ofPlan + `, "billing_reason": "subscription_create", "collection_method": "send_invoice"}`, "ignored"},
			{"invoice_payment.paid", `{"invoice": "in", "payment": {"payment_intent": "pi"}}`, "payment pi for in"},
			{"invoice_payment.paid", `{"invoice": "in", "payment": {"type": "payment_record"}}`, "ignored"},
			{"charge.refunded", `{"id": "ch", "amount_refunded": 3}`, "payment ch refunded 3"},
			{"charge.refunded", `{"id": "ch", "amount_refunded": 5, "refunded": true}`, "payment ch refunded 5 all"},
			{"charge.refunded", `{"id": "ch", "refunded": true, "captured": false}`, "payment ch never paid refunded 0 all"},
			{"customer.created customer.updated", `{"id": "cus", "email": "a@example.com"}`, "buyer"},
			{`charge.failed charge.pending charge.succeeded charge.updated checkout.session.expired
				credit_note.created credit_note.updated credit_note.voided customer.deleted
				invoice.created invoice.deleted invoice.finalization_failed invoice.finalized invoice.overdue
				invoice.overpaid invoice.payment_action_required invoice.payment_attempt_required invoice.sent
				invoice.upcoming invoice.updated invoice.will_be_due invoiceitem.created invoiceitem.deleted
				payment_intent.amount_capturable_updated payment_intent.created payment_intent.partially_funded
				payment_intent.payment_failed payment_intent.processing payment_intent.requires_action
				quote.accepted quote.canceled quote.created quote.finalized refund.created
				radar.early_fraud_warning.created review.opened review.closed
				subscription_schedule.aborted subscription_schedule.canceled subscription_schedule.completed
				subscription_schedule.created subscription_schedule.expiring subscription_schedule.released
				subscription_schedule.updated entitlements.active_entitlement_summary.updated`, `{}`, "ignored"},
		},
	))
}
