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

type invoice struct {
	ID       string `json:"id"`
	Customer ref    `json:"customer"`
	Email    string `json:"customer_email"`
	Name     string `json:"customer_name"`
	// Before basil.
	payment
	Subscription ref `json:"subscription"`
	// From basil on.
	Parent struct {
		Details struct {
			Subscription ref `json:"subscription"`
		} `json:"subscription_details"`
	} `json:"parent"`
}

func (i invoice) subscriptionID() string {
	return cmp.Or(i.Subscription.ID, i.Parent.Details.Subscription.ID)
}

// invoice says who subscribes, and which subscription a dispute would be about.
// It says nothing of the state: an old invoice can be paid after a cancellation.
func (r *reader) invoice() provider.Translation {
	var in invoice
	if !r.Decode(&in) {
		return provider.Translation{}
	}
	r.ID("id", in.ID)
	if in.subscriptionID() == "" {
		return provider.Translation{Ignored: "This invoice is not for a subscription."}
	}
	id := r.ID("subscription", in.subscriptionID())
	buyer := r.Buyer(in.Customer.ID, in.Email, in.Name)
	return provider.Reporting(
		domain.Report{
			Kind: domain.KindPayment, ExternalID: r.ID("payment_intent", cmp.Or(in.id(), in.ID)), Buyer: buyer,
			Facts: domain.Facts{Subscriptions: []string{id}},
		},
		domain.Report{Kind: domain.KindSubscription, ExternalID: id, Buyer: buyer},
	)
}

// invoicePayment is, from basil on, the only event that ties a payment to its invoice.
func (r *reader) invoicePayment() provider.Translation {
	var p struct {
		Invoice ref     `json:"invoice"`
		Payment payment `json:"payment"`
	}
	if !r.Decode(&p) {
		return provider.Translation{}
	}
	r.ID("invoice", p.Invoice.ID)
	if p.Payment.id() == "" {
		return provider.Translation{Ignored: "This invoice was paid outside Stripe."}
	}
	return provider.Reporting(r.paymentReport(p.Payment, domain.Facts{Invoices: []string{p.Invoice.ID}}))
}

func (r *reader) refundedCharge() provider.Translation {
	var c struct {
		ID            string `json:"id"`
		PaymentIntent ref    `json:"payment_intent"`
		Refunded      bool   `json:"refunded"`
		Amount        int64  `json:"amount_refunded"`
	}
	r.Decode(&c)
	total := domain.RefundTotal{At: r.At, Amount: max(c.Amount, 0), Full: c.Refunded}
	paid := payment{c.PaymentIntent, ref{ID: c.ID}}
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
	"won": domain.DisputeWon, "warning_closed": domain.DisputeWon, "prevented": domain.DisputeWon,
	"lost": domain.DisputeLost, "charge_refunded": domain.DisputeLost,
}

func (r *reader) dispute(created bool) provider.Translation {
	var d struct {
		payment
		ID     string `json:"id"`
		Status string `json:"status"`
	}
	r.Decode(&d)
	status, known := disputeStatuses[r.ID("status", d.Status)]
	switch {
	case known:
	case strings.HasPrefix(d.Status, "warning_"):
		status = domain.DisputeInquiry
	case created:
		status = domain.DisputeOpen
	default:
		r.Problems.Add("status", "%q is not a known status of a dispute.", domain.CleanLine(d.Status, 60))
	}
	dispute := domain.Dispute{ID: r.ID("id", d.ID), At: r.At, Status: status}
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
