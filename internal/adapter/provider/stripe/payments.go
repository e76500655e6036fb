package stripe

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

// payment is how refunds, disputes and invoices refer to a payment.
type payment struct {
	PaymentIntent ref `json:"payment_intent"`
	Charge        ref `json:"charge"`
}

func (p payment) id() string { return cmp.Or(p.PaymentIntent.ID, p.Charge.ID) }

func (r *reader) paymentReport(p payment, facts domain.Facts) domain.Report {
	return domain.Report{Kind: domain.KindPayment, ExternalID: r.ID("payment_intent", p.id()), Facts: facts}
}

// authorization reports the end of a payment that the merchant captures by hand. Its
// checkout was reported as unpaid, and Stripe sends no further event about the checkout.
func (r *reader) authorization(p payment, captured bool) provider.Translation {
	facts := domain.Facts{FirstPaymentFailedAt: &r.At}
	if captured {
		facts = domain.Facts{PaidAt: &r.At}
	}
	return provider.Reporting(r.paymentReport(p, facts))
}

func (r *reader) authorizedCharge(captured bool) provider.Translation {
	var c struct {
		ID            string `json:"id"`
		PaymentIntent ref    `json:"payment_intent"`
	}
	r.Decode(&c)
	return r.authorization(payment{c.PaymentIntent, ref{ID: c.ID}}, captured)
}

func (r *reader) authorizedIntent(captured bool) provider.Translation {
	var intent struct {
		ID            string `json:"id"`
		CaptureMethod string `json:"capture_method"`
	}
	r.Decode(&intent)
	if strings.HasPrefix(intent.CaptureMethod, "automatic") {
		return provider.Translation{Ignored: "A payment is read from its checkout or its invoice."}
	}
	return r.authorization(payment{PaymentIntent: ref{ID: intent.ID}}, captured)
}

func (r *reader) refundedCharge() provider.Translation {
	var c struct {
		ID            string `json:"id"`
		PaymentIntent ref    `json:"payment_intent"`
		Refunded      bool   `json:"refunded"`
		Amount        int64  `json:"amount_refunded"`
		Captured      *bool  `json:"captured"`
	}
	r.Decode(&c)
	paid := payment{c.PaymentIntent, ref{ID: c.ID}}
	if c.Captured != nil && !*c.Captured && c.Refunded {
		// Older API versions report a cancelled authorization as a refund.
		released := domain.RefundTotal{At: r.At, Full: true}
		facts := domain.Facts{FirstPaymentFailedAt: &r.At, RefundTotals: []domain.RefundTotal{released}}
		return provider.Reporting(r.paymentReport(paid, facts))
	}
	total := domain.RefundTotal{At: r.At, Amount: max(c.Amount, 0), Full: c.Refunded}
	return provider.Reporting(r.paymentReport(paid, domain.Facts{RefundTotals: []domain.RefundTotal{total}}))
}

func (r *reader) failedRefund() provider.Translation {
	var refund struct {
		payment
		ID      string `json:"id"`
		Status  string `json:"status"`
		Amount  int64  `json:"amount"`
		Created int64  `json:"created"`
	}
	r.Decode(&refund)
	r.OneOf("status", "status of a refund", refund.Status,
		"pending", "requires_action", "succeeded", "failed", "canceled")
	if refund.Status != "failed" && refund.Status != "canceled" {
		return provider.Translation{Ignored: "Refunds are read from charge.refunded, unless they fail."}
	}
	failed := domain.FailedRefund{
		ID:       r.ID("id", refund.ID),
		Amount:   max(refund.Amount, 0),
		MadeAt:   unixOr(refund.Created, unixOr(1, r.At)),
		FailedAt: r.At,
	}
	facts := domain.Facts{FailedRefunds: []domain.FailedRefund{failed}}
	return provider.Reporting(r.paymentReport(refund.payment, facts))
}

// disputeStatuses maps Stripe's statuses. Lost is not final: it can be appealed, and the newest event wins.
var disputeStatuses = map[string]domain.DisputeStatus{
	"warning_needs_response": domain.DisputeInquiry, "warning_under_review": domain.DisputeInquiry,
	"needs_response": domain.DisputeOpen, "under_review": domain.DisputeOpen,
	"appeal_needs_response": domain.DisputeOpen, "appeal_under_review": domain.DisputeOpen,
	"won": domain.DisputeWon, "warning_closed": domain.DisputeWon,
	"lost": domain.DisputeLost, "charge_refunded": domain.DisputeLost,
}

// preventedStatuses maps the case type of a prevented dispute. In a resolution the card
// network gave the buyer the money back, and Stripe reports no refund for it.
var preventedStatuses = map[string]domain.DisputeStatus{"block": domain.DisputeWon, "resolution": domain.DisputeLost}

func (r *reader) dispute() provider.Translation {
	var d struct {
		payment
		ID      string `json:"id"`
		Status  string `json:"status"`
		Created int64  `json:"created"`
		Method  struct {
			Card struct {
				CaseType string `json:"case_type"`
			} `json:"card"`
		} `json:"payment_method_details"`
	}
	if !r.Decode(&d) {
		return provider.Translation{}
	}
	status := disputeStatuses[d.Status]
	if d.Status == "prevented" {
		status = preventedStatuses[d.Method.Card.CaseType]
		if status == "" {
			caseType := cmp.Or(d.Method.Card.CaseType, "null")
			r.Unknown("payment_method_details", "case type of a prevented dispute", caseType)
		}
	} else if status == "" {
		r.Unknown("status", "status of a dispute", d.Status)
	}
	dispute := r.Dispute(r.ID("id", d.ID), status, new(unixOr(d.Created, r.At)))
	report := r.paymentReport(d.payment, domain.Facts{Disputes: []domain.Dispute{dispute}})

	// The payment may be a subscription's from before the source was connected.
	worthAsking := d.PaymentIntent.ID != "" && status != domain.DisputeInquiry
	if worthAsking && r.api != nil {
		var found list[struct {
			Invoice invoice `json:"invoice"`
		}]
		r.api.get("/v1/invoice_payments", url.Values{
			"payment[type]":           {"payment_intent"},
			"payment[payment_intent]": {d.PaymentIntent.ID},
			"expand[]":                {"data.invoice"},
		}, &found)
		for _, paid := range found.Data {
			if id := paid.Invoice.subscriptionID(); id != "" {
				report.Facts.Subscriptions = append(report.Facts.Subscriptions, r.ID("subscription", id))
			}
		}
	}
	return provider.Translation{Reports: []domain.Report{report}, Incomplete: worthAsking && r.api == nil}
}
