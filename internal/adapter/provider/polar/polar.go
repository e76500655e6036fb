// Package polar reads the webhooks of Polar.
package polar

import (
	"encoding/json"
	"strings"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

// Provider is Polar.
type Provider struct{}

// Describe implements [provider.Provider].
func (Provider) Describe() provider.Description {
	return provider.Description{
		Provider:   domain.ProviderPolar,
		Label:      "Polar",
		Where:      "Settings → Webhooks, in the Raw format",
		SecretHint: "Shown on the endpoint’s page in Polar. Older and newer secrets both work.",
		Events: []string{
			"order.paid", "order.refunded", "refund.created", "refund.updated",
			"subscription.created", "subscription.active", "subscription.updated", "subscription.revoked",
		},
		DecimalPlaces: provider.NewDecimalPlaces("BIF CLP DJF GNF JPY KMF KRW MGA PYG RWF UGX VND VUV XAF XOF XPF", ""),
	}
}

// CheckSecret implements [provider.Provider].
func (Provider) CheckSecret(secret string) string {
	if strings.HasPrefix(secret, "polar_oat_") {
		return "This is an access token. Use the endpoint’s secret."
	}
	return ""
}

// Verify implements [provider.Provider]. An older secret is the key as plain text, and
// a newer one follows Standard Webhooks. They look alike, so both are tried.
func (Provider) Verify(secret string, webhook provider.Webhook) bool {
	if !provider.Fresh(webhook.Header.Get("webhook-timestamp"), webhook.ReceivedAt, provider.Tolerance) {
		return false
	}
	signed := func(verifier *standardwebhooks.Webhook, err error) bool {
		return err == nil && verifier.VerifyIgnoringTimestamp(webhook.Body, webhook.Header) == nil
	}
	// A bare prefix would decode to an empty key, which anyone can sign with.
	return signed(standardwebhooks.NewWebhookRaw([]byte(secret))) ||
		(secret != "whsec_" && signed(standardwebhooks.NewWebhook(secret)))
}

type envelope struct {
	Type      string            `json:"type"`
	Timestamp *domain.Timestamp `json:"timestamp"`
	Data      json.RawMessage   `json:"data"`
}

// Identify implements [provider.Provider].
func (Provider) Identify(webhook provider.Webhook) provider.Envelope {
	var e envelope
	_ = json.Unmarshal(webhook.Body, &e) // Translate reports a body that cannot be read.
	return provider.Envelope{ID: webhook.Header.Get("webhook-id"), Type: e.Type, SentAt: webhook.ReceivedAt}
}

// Translate implements [provider.Provider].
func (Provider) Translate(event domain.Event) (provider.Translation, error) {
	var e envelope
	if err := provider.ReadEnvelope(event, &e, "type", &e.Type); err != nil {
		return provider.Translation{}, err
	}
	r := reader{provider.Reader{Path: "data", Data: e.Data, At: provider.TimeOr(e.Timestamp, event.SentAt)}}
	family, action, _ := strings.Cut(e.Type, ".")
	switch {
	case e.Type == "order.paid" || e.Type == "order.refunded":
		return r.Done(r.order(action))
	case e.Type == "order.created" || e.Type == "subscription.cycled":
		return provider.Ignore("Polar sends this before the payment is made.")
	case family == "subscription":
		return r.Done(r.subscription(action))
	case family == "refund":
		return r.Done(r.refund())
	case e.Type == "customer.updated":
		var c customer
		r.Decode(&c)
		return r.Done(provider.ReportBuyer(r.Buyer(r.ID("id", c.ID), c.Email, c.Name)))
	default:
		return provider.Ignore(provider.NoEffect)
	}
}
