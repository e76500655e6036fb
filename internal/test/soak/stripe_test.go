//go:build slow

package soak

import (
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim/hooksim"
)

// stripeSale is a checkout that is captured by hand, or a one-off invoice. Its refund may fail.
func (s *script) stripeSale(email string) *purchase {
	sale := fact{kind: "checkout", product: pick(s, "Basic", "Pro"), quantity: pick(s, 1, 2)}
	facts := []fact{sale, {kind: checkoutCaptured}}
	if s.random.IntN(2) == 0 {
		sale.kind = "one-off invoice"
		facts = []fact{sale, {kind: invoiceLinked}}
	}
	refund, failure := fact{kind: "refund", amount: price}, fact{kind: refundFailed, amount: price}
	return &purchase{email: email, atStripe: true, facts: append(facts, pick(s, nil, []fact{refund}, []fact{refund, failure})...)}
}

// stripeSubscription is a subscription whose payments fail, are disputed and resume.
func (s *script) stripeSubscription(email string) *purchase {
	active := fact{kind: "state", status: "active", product: pick(s, "Basic", "Pro"), quantity: pick(s, 1, 2)}
	held, recovered := active, active
	held.status, recovered.recovers = "past_due", true
	p := &purchase{email: email, subscription: true, atStripe: true, facts: []fact{active}}
	if s.random.IntN(2) == 0 {
		p.facts = append(p.facts, fact{kind: firstPaymentFailed})
	}
	for invoice := range s.random.IntN(4) {
		paid, linked := fact{kind: invoicePaid, invoice: invoice}, fact{kind: invoiceLinked, invoice: invoice}
		p.facts = append(p.facts, pick(s,
			[]fact{paid}, []fact{active}, []fact{held}, []fact{held, recovered},
			[]fact{paid, linked, {kind: invoiceDisputeLost, invoice: invoice}},
		)...)
	}
	return p
}

// stripeEvent is a fact as Stripe would send it, from API version basil on.
func (p *purchase) stripeEvent(i int, productIDs map[string]string) hooksim.Hook {
	type object = hooksim.Object
	f := p.facts[i]
	invoiceID, intentID := fmt.Sprint("in_", p.id, "_", f.invoice), fmt.Sprint("pi_", p.id, "_", f.invoice)
	switch p.facts[0].kind {
	case "checkout":
		intentID = p.id
	case "one-off invoice":
		invoiceID = p.id
	}
	ofSubscription := object{"subscription_details": object{"subscription": p.id}}
	lines := object{"data": []object{{"quantity": f.quantity, "price": object{"id": productIDs[f.product]}}}}

	var kind string
	data := object{"id": p.eventID(i), "payment_intent": intentID}
	switch f.kind {
	case "state":
		kind = "customer.subscription.updated"
		data = object{"id": p.id, "status": f.status, "items": lines, "customer": object{"email": p.email}}
	case "checkout":
		kind = "checkout.session.completed"
		data["mode"], data["payment_status"], data["line_items"] = "payment", "unpaid", lines
		data["amount_total"], data["customer_details"] = price, object{"email": p.email}
	case "one-off invoice":
		kind = "invoice.paid"
		data = object{"id": invoiceID, "amount_paid": price, "lines": lines, "customer_email": p.email}
	case checkoutCaptured:
		kind = "charge.captured"
	case "refund":
		kind = "charge.refunded"
		data["amount_refunded"], data["refunded"] = f.amount, true
	case refundFailed:
		kind = "refund.failed"
		data["status"], data["amount"] = "failed", f.amount
	case firstPaymentFailed:
		kind = "invoice.payment_failed"
		data = object{"id": invoiceID, "billing_reason": "subscription_create", "parent": ofSubscription}
	case invoicePaid:
		kind = "invoice.paid"
		data = object{"id": invoiceID, "amount_paid": price, "parent": ofSubscription}
	case invoiceLinked:
		kind = "invoice_payment.paid"
		data = object{"invoice": invoiceID, "payment": object{"payment_intent": intentID}}
	case invoiceDisputeLost:
		kind = "charge.dispute.closed"
		data["status"] = "lost"
	}
	hook := hooksim.New(domain.ProviderStripe, kind, firstSale.Add(time.Duration(f.second)*time.Second), data)
	body := hook.Body.(object)
	body["id"] = p.eventID(i)
	if f.recovers {
		body["data"].(object)["previous_attributes"] = object{"status": "past_due"}
	}
	return hook
}
