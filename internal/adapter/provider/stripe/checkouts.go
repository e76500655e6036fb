package stripe

import (
	"cmp"
	"net/url"
	"strconv"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

type session struct {
	ID              string     `json:"id"`
	Mode            string     `json:"mode"`
	PaymentStatus   string     `json:"payment_status"`
	PaymentIntent   ref        `json:"payment_intent"`
	PaymentLink     ref        `json:"payment_link"`
	Subscription    ref        `json:"subscription"`
	Invoice         ref        `json:"invoice"`
	Customer        ref        `json:"customer"`
	Details         customer   `json:"customer_details"`
	Prefill         string     `json:"customer_email"`
	Total           int64      `json:"amount_total"`
	Currency        string     `json:"currency"`
	Lines           list[line] `json:"line_items"`
	InvoiceCreation struct {
		Enabled bool `json:"enabled"`
	} `json:"invoice_creation"`
	Metadata struct {
		PriceID   string           `json:"price_id"`
		ProductID string           `json:"product_id"`
		Quantity  provider.Literal `json:"quantity"`
	} `json:"metadata"`
}

// session translates a checkout. action is the end of the event's type.
func (r *reader) session(action string) provider.Translation {
	var s session
	if !r.Decode(&s) {
		return provider.Translation{}
	}
	r.ID("id", s.ID)
	if !r.OneOf("mode", "mode of a checkout", s.Mode, "payment", "subscription", "setup") {
		return provider.Translation{}
	}
	if s.Mode == "setup" {
		return provider.Translation{Ignored: "This checkout only saved a payment method."}
	}
	buyer := r.Buyer(s.Customer.ID, cmp.Or(s.Details.Email, s.Prefill), s.Details.Name)
	var failedAt *time.Time
	if action == "async_payment_failed" {
		failedAt = &r.At
	}
	if s.Mode == "subscription" {
		// One-time items of this checkout are on its invoice.
		report := domain.Report{
			Kind: domain.KindSubscription, ExternalID: r.ID("subscription", s.Subscription.ID), Buyer: buyer,
			Facts: domain.Facts{FirstPaymentFailedAt: failedAt},
		}
		if action == "async_payment_succeeded" {
			report.Facts.PaidAt = &r.At
		}
		return provider.Reporting(report)
	}

	// Refunds and disputes name the payment intent, which only a free checkout lacks.
	report := domain.Report{
		Kind: domain.KindPayment, ExternalID: r.ID("payment_intent", cmp.Or(s.PaymentIntent.ID, s.ID)),
		Facts: domain.Facts{FirstPaymentFailedAt: failedAt},
	}
	report.Facts.FromCheckout = s.InvoiceCreation.Enabled || s.Invoice.ID != ""
	if s.Invoice.ID != "" {
		report.Facts.Invoices = []string{r.ID("invoice", s.Invoice.ID)}
	}
	if failedAt != nil {
		return provider.Reporting(report)
	}
	if action == "completed" {
		r.OneOf("payment_status", "payment status", s.PaymentStatus, "paid", "no_payment_required", "unpaid")
		report.OncePaid = s.PaymentStatus == "unpaid"
	}
	return r.sale(s, report, buyer)
}

// sale adds what a checkout sold to its report. The webhook has no line items, so without
// r.api the translation is incomplete, and [Provider.Complete] later runs it again to fetch them.
func (r *reader) sale(s session, report domain.Report, buyer domain.Buyer) provider.Translation {
	incomplete := provider.Translation{Incomplete: true}
	if report.OncePaid || report.Facts.FromCheckout {
		incomplete.Reports = []domain.Report{report}
	}
	report.Buyer = buyer
	report.Facts.Sale = r.Sale(s.Total, s.Currency)
	hints := []string{s.Metadata.PriceID, s.Metadata.ProductID, s.PaymentLink.ID}

	switch {
	case len(s.Lines.Data) > 0 && !s.Lines.HasMore:
	case r.api != nil:
		s.Lines.Data = fetchLines[line](r.api, "/v1/checkout/sessions/"+url.PathEscape(s.ID)+"/line_items", url.Values{})
	case cmp.Or(hints...) == "":
		incomplete.Missing = "Stripe’s event does not say what was bought. " +
			"Add an API key to the source, and this sale is delivered."
		return incomplete
	default:
		quantity, err := strconv.ParseInt(string(s.Metadata.Quantity), 10, 32)
		if err != nil {
			quantity = 1
		}
		report.Items = []domain.Item{r.Item("metadata", "", new(int32(quantity)), hints...)}
		incomplete.Guesses = []domain.Report{report}
		return incomplete
	}
	report.Items = r.items("line_items", s.Lines.Data)
	if len(report.Items) == 1 && len(r.Problems) == 0 {
		// What was linked before there was an API key still counts, after the price and product.
		only := &report.Items[0]
		only.Fallbacks = r.Item("metadata", "", nil, append(hints, only.Refs[0])...).Refs
	}
	return provider.Reporting(report)
}
