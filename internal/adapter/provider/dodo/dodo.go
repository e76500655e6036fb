// Package dodo reads the webhooks of Dodo Payments. POST /events takes the
// same format, so it is translated here too.
package dodo

import (
	"encoding/json"
	"strings"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

// Provider is Dodo Payments.
type Provider struct{}

// Describe implements [provider.Provider].
func (Provider) Describe() provider.Description {
	return provider.Description{
		Provider:   domain.ProviderDodo,
		Label:      "Dodo Payments",
		Where:      "Developer → Webhooks",
		SecretHint: "Shown on the endpoint’s page in Dodo. It starts with whsec_.",
		Events:     []string{"payment.succeeded", "refund.succeeded", "subscription.*", "dispute.*"},
		// Dodo follows ISO 4217.
		DecimalPlaces: provider.NewDecimalPlaces(
			"BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF", "BHD IQD JOD KWD LYD OMR TND"),
	}
}

// CheckSecret implements [provider.Provider].
func (Provider) CheckSecret(secret string) string {
	if _, err := standardwebhooks.NewWebhook(secret); err != nil || strings.TrimPrefix(secret, "whsec_") == "" {
		return "This is not a Dodo signing secret. Copy all of it: whsec_ and the base64 text after it."
	}
	return ""
}

// Verify implements [provider.Provider]. The timestamp may be up to five minutes old or early.
func (Provider) Verify(secret string, webhook provider.Webhook) bool {
	verifier, err := standardwebhooks.NewWebhook(secret)
	return err == nil && verifier.Verify(webhook.Body, webhook.Header) == nil
}

// Identify implements [provider.Provider].
func (Provider) Identify(webhook provider.Webhook) provider.Envelope {
	var body struct {
		Type string `json:"type"`
	}
	_ = json.Unmarshal(webhook.Body, &body) // Translate reports a body that cannot be read.
	return provider.Envelope{ID: webhook.Header.Get("webhook-id"), Type: body.Type, SentAt: webhook.ReceivedAt}
}
