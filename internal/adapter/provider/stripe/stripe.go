// Package stripe reads Stripe’s webhooks and API, in the layouts from before and
// after version 2025-03-31.basil. Stripe’s own library reads only its own release.
package stripe

import (
	"encoding/json"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
)

// BaseURL is the setting that says where Stripe is.
var BaseURL = setting.BaseURL("stripe", "Stripe", "https://api.stripe.com")

// Provider is Stripe.
type Provider struct {
	// BaseURL is that of the API.
	BaseURL string
}

// eventTypes is also the filter of a catch-up, where Stripe takes at most 20 types.
var eventTypes = []string{
	"checkout.session.completed", "checkout.session.async_payment_succeeded", "checkout.session.async_payment_failed",
	"customer.subscription.created", "customer.subscription.updated", "customer.subscription.deleted",
	"customer.subscription.paused", "customer.subscription.resumed",
	"invoice.paid", "invoice.payment_failed", "invoice.voided", "invoice_payment.paid",
	"charge.captured", "payment_intent.canceled", "charge.refunded", "refund.failed",
	"charge.dispute.created", "charge.dispute.updated", "charge.dispute.closed", "customer.updated",
}

// decimalPlaces follows docs.stripe.com/currencies. ISK and UGX have no decimals, but its
// special cases say that the API counts them in hundredths.
var decimalPlaces = provider.NewDecimalPlaces(
	"BIF CLP DJF GNF JPY KMF KRW MGA PYG RWF VND VUV XAF XOF XPF", "BHD JOD KWD OMR TND")

// Describe implements [provider.Provider].
func (Provider) Describe() provider.Description {
	return provider.Description{
		Provider:   domain.ProviderStripe,
		Label:      "Stripe",
		Where:      "Developers → Webhooks, with snapshot payloads",
		SecretHint: "Shown on the destination’s page in Stripe. It starts with whsec_.",
		Events:     eventTypes,
		APIKeyHint: "Stripe’s events do not say what a one-time checkout was for. A restricted key that can read " +
			"Checkout Sessions, Customers, Subscriptions, Invoices and Events tells that, brings in your existing " +
			"subscriptions, whose customers are then e-mailed, and recovers missed events.",
		DecimalPlaces: decimalPlaces,
	}
}

// CheckSecret implements [provider.Provider].
func (Provider) CheckSecret(secret string) string {
	if kind, _, _ := strings.Cut(secret, "_"); kind == "sk" || kind == "rk" || kind == "pk" {
		return "This is an API key. The signing secret starts with whsec_."
	}
	return ""
}

var signature = provider.TimedHeader{
	Name: "Stripe-Signature", Separator: ",", TimeKey: "t", SignatureKey: "v1", TimeSeparator: ".",
}

// Verify implements [provider.Provider].
func (Provider) Verify(secret string, webhook provider.Webhook) bool {
	return signature.Verify(secret, webhook, provider.Tolerance)
}

type envelope struct {
	ID       string `json:"id"`
	Object   string `json:"object"`
	Type     string `json:"type"`
	Created  int64  `json:"created"`
	Livemode *bool  `json:"livemode"`
	Data     struct {
		Object   json.RawMessage `json:"object"`
		Previous struct {
			Status string `json:"status"`
		} `json:"previous_attributes,omitzero"`
	} `json:"data"`
}

// Identify implements [provider.Provider].
func (Provider) Identify(webhook provider.Webhook) provider.Envelope {
	var e envelope
	_ = json.Unmarshal(webhook.Body, &e) // Translate reports a body that cannot be read.
	return provider.Envelope{
		ID: e.ID, Type: e.Type, SentAt: webhook.ReceivedAt, Test: e.Livemode != nil && !*e.Livemode,
	}
}

// Translate implements [provider.Provider].
func (Provider) Translate(event domain.Event) (provider.Translation, error) {
	return translate(event, nil)
}

// translate fetches the missing details from the API, unless api is nil.
func translate(event domain.Event, api *fetcher) (provider.Translation, error) {
	var e envelope
	err := provider.ReadEnvelope(event, &e, "type", &e.Type)
	if e.Object != "" && e.Object != "event" {
		return provider.Translation{}, domain.Invalid("object",
			"This is a thin event, which holds no data. Choose snapshot payloads in Stripe.")
	}
	if err != nil {
		return provider.Translation{}, err
	}
	r := reader{
		Reader: provider.Reader{Path: "data.object", Data: e.Data.Object, At: unixOr(e.Created, event.SentAt)},
		api:    api,
	}

	action, isSubscription := strings.CutPrefix(e.Type, "customer.subscription.")
	switch {
	case isSubscription:
		return r.Done(r.subscription(action, e.Data.Previous.Status))
	case strings.HasPrefix(e.Type, "charge.dispute."):
		return r.Done(r.dispute())
	}
	switch e.Type {
	case "checkout.session.completed", "checkout.session.async_payment_succeeded",
		"checkout.session.async_payment_failed":
		return r.Done(r.session(strings.TrimPrefix(e.Type, "checkout.session.")))
	case "invoice.paid", "invoice.payment_succeeded":
		return r.Done(r.paidInvoice())
	case "invoice.payment_failed", "invoice.voided", "invoice.marked_uncollectible":
		return r.Done(r.unpaidInvoice())
	case "charge.captured", "charge.expired":
		return r.Done(r.authorizedCharge(e.Type == "charge.captured"))
	case "payment_intent.succeeded", "payment_intent.canceled":
		return r.Done(r.authorizedIntent(e.Type == "payment_intent.succeeded"))
	case "invoice_payment.paid":
		return r.Done(r.invoicePayment())
	case "charge.refunded":
		return r.Done(r.refundedCharge())
	case "refund.failed", "refund.updated", "charge.refund.updated":
		return r.Done(r.failedRefund())
	case "customer.created", "customer.updated":
		var c customer
		r.Decode(&c)
		return r.Done(provider.ReportBuyer(r.Buyer(r.ID("id", c.ID), c.Email, c.Name)))
	default:
		return provider.Ignore(provider.NoEffect)
	}
}

type reader struct {
	provider.Reader
	// api is nil unless the event is being completed.
	api *fetcher
}

func unixOr(seconds int64, fallback time.Time) time.Time {
	const year9999 = 253370764800
	if seconds <= 0 || seconds > year9999 {
		return fallback
	}
	return time.Unix(seconds, 0).UTC()
}

type customer struct {
	ID    string `json:"id"`
	Email string `json:"email"`
	Name  string `json:"name"`
}

// ref is a field that holds an id or, when expanded, the object itself.
type ref customer

func (r *ref) UnmarshalJSON(data []byte) error {
	if data[0] == '{' {
		return json.Unmarshal(data, (*customer)(r))
	}
	return json.Unmarshal(data, &r.ID)
}

type list[T any] struct {
	Data    []T  `json:"data"`
	HasMore bool `json:"has_more"`
}
