package stripe

import (
	"cmp"
	"fmt"
	"net/url"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

type invoice struct {
	ID            string            `json:"id"`
	Customer      ref               `json:"customer"`
	Email         string            `json:"customer_email"`
	Name          string            `json:"customer_name"`
	BillingReason string            `json:"billing_reason"`
	Collection    string            `json:"collection_method"`
	Total         int64             `json:"total"`
	AmountPaid    int64             `json:"amount_paid"`
	Currency      string            `json:"currency"`
	Lines         list[invoiceLine] `json:"lines"`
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

type invoiceLine struct {
	Description string `json:"description"`
	Amount      int64  `json:"amount"`
	Quantity    *int32 `json:"quantity"`
	// Before basil.
	Type      string `json:"type"`
	Proration bool   `json:"proration"`
	Price     struct {
		price
		Type   string `json:"type"`
		Active *bool  `json:"active"`
	} `json:"price"`
	// From basil on.
	Parent struct {
		Type string `json:"type"`
		Item struct {
			Proration bool `json:"proration"`
		} `json:"invoice_item_details"`
	} `json:"parent"`
	Pricing struct {
		Details struct {
			Price   ref `json:"price"`
			Product ref `json:"product"`
		} `json:"price_details"`
	} `json:"pricing"`
}

// isOneTime reports whether an invoice's line sells something outright. The others are a
// subscription's periods, their prorations, and credits.
func (r *reader) isOneTime(l invoiceLine, ofSubscription bool) bool {
	if l.Proration || l.Parent.Item.Proration || l.Amount < 0 || l.Price.Type == "recurring" {
		return false
	}
	kind := cmp.Or(l.Parent.Type, l.Type)
	switch kind {
	case "invoiceitem", "invoice_item_details":
		return true
	case "subscription", "subscription_item_details":
		return false
	case "":
		return !ofSubscription || l.Price.Type == "one_time"
	default:
		r.Unknown("lines", "type of an invoice’s line", kind)
		return false
	}
}

// oneTimeItems returns what an invoice sells outright. A line with only an amount names no product.
func (r *reader) oneTimeItems(in invoice) (items []domain.Item) {
	if len(in.Lines.Data) > domain.MaxItems {
		r.Lines("lines.data", len(in.Lines.Data))
		return nil
	}
	for i, l := range in.Lines.Data {
		priceID := cmp.Or(l.Pricing.Details.Price.ID, l.Price.ID)
		productID := cmp.Or(l.Pricing.Details.Product.ID, l.Price.Product.ID)
		hasUnits := l.Quantity == nil || *l.Quantity > 0
		if r.isOneTime(l, in.subscriptionID() != "") && priceID+productID != "" && hasUnits {
			field := fmt.Sprintf("lines.data[%d]", i)
			item := r.Item(field, l.Description, l.Quantity, priceID, productID)
			// A price that was made for this one line is inactive, and nobody would link it.
			item.Optional = l.Price.Active != nil && !*l.Price.Active
			items = append(items, item)
		}
	}
	return items
}

// paidInvoice reports an invoice as a payment, and who subscribes. It says nothing of the
// subscription's phase, since an old invoice can be paid after a cancellation.
func (r *reader) paidInvoice() provider.Translation {
	var in invoice
	if !r.Decode(&in) {
		return provider.Translation{}
	}
	r.ID("id", in.ID)
	if in.Lines.HasMore && r.api != nil {
		path := "/v1/invoices/" + url.PathEscape(in.ID) + "/lines"
		in.Lines = list[invoiceLine]{Data: fetchLines[invoiceLine](r.api, path, url.Values{})}
	}
	report := domain.Report{
		Kind:       domain.KindPayment,
		ExternalID: r.ID("payment_intent", cmp.Or(in.id(), in.ID)),
		Buyer:      r.Buyer(in.Customer.ID, in.Email, in.Name),
		Items:      r.oneTimeItems(in),
		// An invoice that was paid outside Stripe has only its total.
		Facts:     domain.Facts{Sale: r.Sale(cmp.Or(in.AmountPaid, in.Total), in.Currency)},
		IsInvoice: true,
	}
	var translation provider.Translation
	if in.Lines.HasMore {
		translation.Incomplete = true
		translation.Missing = "Stripe’s event lists only some of the invoice’s lines. Add an API key to the source."
	}
	if in.subscriptionID() == "" {
		if len(report.Items) == 0 && !in.Lines.HasMore {
			return provider.Translation{Ignored: "This invoice names no product."}
		}
		translation.Reports = []domain.Report{report}
		return translation
	}

	id := r.ID("subscription", in.subscriptionID())
	report.Facts.Subscriptions = []string{id}
	report.Facts.Sale.Outright = len(report.Items) > 0
	// A change of plan that costs nothing is no payment. A period that costs nothing is one.
	if in.BillingReason != "subscription_update" || report.Facts.Sale.Total > 0 {
		report.Facts.PaidAt = &r.At
	}
	subscriber := domain.Report{Kind: domain.KindSubscription, ExternalID: id, Buyer: report.Buyer}
	translation.Reports = []domain.Report{report, subscriber}
	return translation
}

// unpaidInvoice matters only for a subscription's first invoice. With a delayed payment
// method, Stripe makes the subscription active at once, and leaves it so if the payment fails.
func (r *reader) unpaidInvoice() provider.Translation {
	var in invoice
	switch {
	case !r.Decode(&in):
		return provider.Translation{}
	case in.subscriptionID() == "":
		return provider.Translation{Ignored: "An invoice delivers nothing until it is paid."}
	case in.BillingReason != "subscription_create" || in.Collection == "send_invoice":
		return provider.Translation{Ignored: "If this invoice stays unpaid, Stripe changes the subscription’s status."}
	}
	return provider.Reporting(domain.Report{
		Kind:       domain.KindSubscription,
		ExternalID: r.ID("subscription", in.subscriptionID()),
		Facts:      domain.Facts{FirstPaymentFailedAt: &r.At},
	})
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
