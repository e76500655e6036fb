// Package shopify reads Shopify’s webhooks. Only their bodies are signed, so the
// body itself must confirm the topic that the header names.
package shopify

import (
	"cmp"
	"crypto/hmac"
	"encoding/base64"
	"encoding/json"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

// Provider is Shopify.
type Provider struct{}

// Describe implements [provider.Provider].
func (Provider) Describe() provider.Description {
	return provider.Description{
		Provider:   domain.ProviderShopify,
		Label:      "Shopify",
		Where:      "Settings → Notifications → Webhooks, one for each event, as JSON",
		SecretHint: "The key shown under the list of webhooks, or your app’s client secret if an app made them.",
		Events: []string{
			"orders/create", "orders/paid", "orders/updated", "orders/edited", "orders/cancelled",
			"refunds/create", "disputes/create", "disputes/update",
		},
		DecimalPlaces: decimalPlaces,
	}
}

// CheckSecret implements [provider.Provider].
func (Provider) CheckSecret(secret string) string {
	if strings.HasPrefix(secret, "shpat_") {
		return "This is an access token. Use the key that webhooks are signed with."
	}
	return ""
}

// Verify implements [provider.Provider].
func (Provider) Verify(secret string, webhook provider.Webhook) bool {
	given, err := base64.StdEncoding.DecodeString(webhook.Header.Get("X-Shopify-Hmac-Sha256"))
	return err == nil && hmac.Equal(given, provider.MAC(secret, "", webhook.Body))
}

// Identify implements [provider.Provider]. An event id may be shared by several topics.
func (Provider) Identify(webhook provider.Webhook) provider.Envelope {
	var body struct {
		Test bool `json:"test"`
	}
	_ = json.Unmarshal(webhook.Body, &body) // Translate reports a body that cannot be read.
	header := webhook.Header
	e := provider.Envelope{
		ID: header.Get("X-Shopify-Webhook-Id"), Type: header.Get("X-Shopify-Topic"), SentAt: webhook.ReceivedAt,
		Test: body.Test || header.Get("X-Shopify-Test") == "true",
	}
	if id := header.Get("X-Shopify-Event-Id"); id != "" {
		e.ID = cmp.Or(e.ID, e.Type+":"+id)
	}
	at, err := time.Parse(time.RFC3339Nano, header.Get("X-Shopify-Triggered-At"))
	if err == nil && at.Year() > 2000 && at.Year() < 9000 {
		e.SentAt = domain.Instant(at)
	}
	return e
}

// Translate implements [provider.Provider].
func (Provider) Translate(event domain.Event) (provider.Translation, error) {
	r := reader{provider.Reader{Data: event.Payload, At: event.SentAt}}
	switch event.Type {
	case "orders/create", "orders/paid", "orders/updated":
		return r.Done(r.paidOrder(event.Type))
	case "orders/cancelled":
		return r.Done(r.cancelledOrder())
	case "orders/edited":
		return r.Done(r.editedOrder())
	case "refunds/create":
		return r.Done(r.createdRefund())
	case "disputes/create", "disputes/update":
		return r.Done(r.dispute())
	case "customers/create", "customers/update":
		var c customer
		r.Decode(&c)
		return r.Done(provider.ReportBuyer(r.Buyer(r.id("id", c.ID), c.Email, c.FirstName+" "+c.LastName)))
	case "":
		return provider.Translation{}, domain.Invalid("X-Shopify-Topic", "This header is required.")
	}
	if strings.HasPrefix(event.Type, "subscription_") {
		return provider.Ignore(
			"Shopify’s contracts name no products. " +
				"Each paid order of a subscription extends time-limited access instead.")
	}
	return provider.Ignore(provider.NoEffect)
}

// ParseProductID implements [provider.IDParser]. A gid:// says what it names, and a bare number does not.
func (Provider) ParseProductID(text string) domain.ExternalProductID {
	return domain.ExternalProductID{
		ID:        domain.ShopifyID(text),
		IsVariant: strings.HasPrefix(text, "gid://shopify/ProductVariant/"),
		IsProduct: strings.HasPrefix(text, "gid://shopify/Product/"),
	}
}

type reader struct{ provider.Reader }

// number is an id in decimal, whether it came as a number or as a GID. It is
// "" for one that was not given.
func (r *reader) number(field string, id provider.Literal) string {
	text := domain.ShopifyID(string(id))
	if strings.Trim(text, "0123456789") != "" || len(text) > 20 {
		r.Problems.Add(field, "Expected a whole number, not %q.", domain.CleanLine(text, 60))
	}
	return text
}

func (r *reader) id(field string, id provider.Literal) string {
	return r.ID(field, r.number(field, id))
}

func (r *reader) paymentReport(field string, orderID provider.Literal, facts domain.Facts) domain.Report {
	return domain.Report{Kind: domain.KindPayment, ExternalID: r.id(field, orderID), Facts: facts, Extends: true}
}

// decimalPlaces sets the unit that Shopify's decimal amounts are stored in, so it must not change.
var decimalPlaces = provider.NewDecimalPlaces("CLP ISK JPY KRW PYG UGX VND XAF XOF XPF", "BHD IQD JOD KWD LYD OMR TND")

func (r *reader) money(field string, amount provider.Literal, currency string) int64 {
	return r.Amount(field, amount, decimalPlaces.Of(currency))
}
