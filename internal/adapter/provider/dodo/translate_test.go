package dodo_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider/dodo"
	"github.com/grantline/grantline/internal/domain"
)

// gist is a translation in a few words.
func gist(provider domain.Provider, kind, data string) string {
	payload := fmt.Sprintf(`{"type": %q, "timestamp": "2026-01-01T00:00:00Z", "data": %s}`, kind, data)
	got, err := dodo.Provider{}.Translate(domain.Event{
		ID: "evt_1", ExternalID: "msg_1", Provider: provider, Payload: []byte(payload),
	})
	if err != nil {
		return "refused " + strings.SplitN(err.Error(), ":", 2)[0]
	}
	if got.Ignored != "" {
		return "ignored"
	}
	report := got.Reports[0]
	words := []string{string(report.Kind), report.ExternalID}
	for _, item := range report.Items {
		words = append(words, fmt.Sprintf("%d×%s", item.Quantity, item.Refs[0]))
	}
	for _, id := range report.Facts.Subscriptions {
		words = append(words, "for "+id)
	}
	for _, state := range report.Facts.States {
		words = append(words, string(state.Phase))
		if state.EffectiveAt != nil {
			words = append(words, "from "+state.EffectiveAt.Format(time.DateOnly))
		}
	}
	for _, refund := range report.Facts.Refunds {
		words = append(words, fmt.Sprintf("refund %s:%s:%d", refund.ID, refund.Extent, refund.Amount))
	}
	for _, dispute := range report.Facts.Disputes {
		words = append(words, "dispute "+string(dispute.Status))
	}
	return strings.Join(words, " ")
}

func TestTranslate(t *testing.T) {
	const cart, sub = `"payment_id": "p", "product_cart": [{"product_id": "a", "quantity": 2}]`, `"subscription_id": "s", "product_id": "a"`
	for _, c := range [][3]string{
		{"payment.succeeded", `{` + cart + `}`, "payment p 2×a"},
		{"payment.succeeded", `{` + cart + `, "subscription_id": "s"}`, "payment p 2×a for s"},
		{"payment.succeeded", `{` + cart + `, "subscription_id": null, "subscription_ids": ["s", "t"]}`,
			"payment p 2×a for s for t"},
		{"payment.succeeded", `{` + cart + `, "is_multi_subscription": true}`, "payment p 2×a"},
		{"payment.succeeded", `{` + cart + `, "is_update_payment_method": true}`, "ignored"},
		{"payment.succeeded", `{` + cart + `, "refund_status": "full"}`, "payment p 2×a refund full:full:0"},
		{"payment.succeeded", `{` + cart + `, "disputes": [{"dispute_status": "dispute_lost"}]}`,
			"payment p 2×a dispute lost"},
		{"payment.succeeded", `{"payment_id": "p"}`, "refused data.product_cart"},
		{"payment.succeeded", `{"payment_id": "p", "product_cart": [{"product_id": "a", "quantity": 0}]}`,
			"refused data.product_cart[0].quantity"},
		{"payment.succeeded", `null`, "refused data"},
		{"refund.succeeded", `{"payment_id": "p", "refund_id": "r", "is_partial": true, "amount": 5}`,
			"payment p refund r:partial:5"},
		{"refund.succeeded", `{"payment_id": "p", "is_partial": false}`, "payment p refund msg_1:full:0"},
		{"refund.succeeded", `{"payment_id": "p", "status": "review"}`, "ignored"},
		{"subscription.active", `{` + sub + `, "status": "cancelled"}`, "subscription s 1×a cancelled"},
		{"subscription.past_due", `{` + sub + `, "status": "past_due"}`, "subscription s 1×a active"},
		{"subscription.on_hold", `{"subscription_id": "s"}`, "subscription s on_hold"},
		{"subscription.plan_changed", `{` + sub + `, "status": "active", "cancel_at_next_billing_date": true}`,
			"subscription s 1×a active"},
		{
			"subscription.cancelled", `{` + sub +
				`, "cancel_at_next_billing_date": true, "next_billing_date": "2026-02-01T00:00:00Z"}`,
			"subscription s 1×a cancelled from 2026-02-01",
		},
		{"dispute.opened", `{"payment_id": "p", "amount": "10"}`, "payment p dispute open"},
		{"dispute.opened", `{"payment_id": "p", "dispute_stage": "pre_dispute"}`, "payment p dispute inquiry"},
		{"dispute.opened", `{"payment_id": "p", "dispute_status": "dispute_cancelled"}`, "payment p dispute won"},
		{"dispute.accepted", `{"payment_id": "p", "amount": 10}`, "payment p dispute lost"},
		{"entitlement_grant.created", `{}`, "ignored"},
		{"payment.suceeded", `{}`, "ignored"},
	} {
		if got := gist(domain.ProviderDodo, c[0], c[1]); got != c[2] {
			t.Errorf("%s %s: got %q, want %q", c[0], c[1], got, c[2])
		}
	}
	if got := gist(domain.ProviderAPI, "subscription.updated", `{`+sub+`, "status": "dormant"}`); got != "refused data.status" {
		t.Errorf("an unknown status in an event of the merchant's own: got %q", got)
	}
	if got := gist(domain.ProviderAPI, "payment.suceeded", `{}`); got != "refused type" {
		t.Errorf("a mistyped event of the merchant's own: got %q", got)
	}
}
