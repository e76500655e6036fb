// Package lemonsqueezy reads the webhooks of Lemon Squeezy.
package lemonsqueezy

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

// Provider is Lemon Squeezy.
type Provider struct{}

// Describe implements [provider.Provider].
func (Provider) Describe() provider.Description {
	return provider.Description{
		Provider:   domain.ProviderLemonSqueezy,
		Label:      "Lemon Squeezy",
		Where:      "Settings → Webhooks",
		SecretHint: "You choose it: 6 to 40 random characters, the same here and in Lemon Squeezy.",
		Events: []string{
			"order_created", "order_refunded", "subscription_created", "subscription_updated", "subscription_expired",
		},
	}
}

// CheckSecret implements [provider.Provider].
func (Provider) CheckSecret(secret string) string {
	if utf8.RuneCountInString(secret) < 6 {
		return "Lemon Squeezy’s signing secrets have at least 6 characters."
	}
	return ""
}

// Verify implements [provider.Provider].
func (Provider) Verify(secret string, webhook provider.Webhook) bool {
	return provider.MatchesHex(webhook.Header.Get("X-Signature"), provider.MAC(secret, "", webhook.Body))
}

type envelope struct {
	Meta struct {
		Name string `json:"event_name"`
		Test bool   `json:"test_mode"`
	} `json:"meta"`
	Data struct {
		Type       string           `json:"type"`
		ID         provider.Literal `json:"id"`
		Attributes json.RawMessage  `json:"attributes"`
	} `json:"data"`
}

// Identify implements [provider.Provider]. Events have no id, so we hash all the
// fields that we read. The time is not enough: two changes can happen in one second.
func (Provider) Identify(webhook provider.Webhook) provider.Envelope {
	var e envelope
	var a attributes
	unreadable := json.Unmarshal(webhook.Body, &e) != nil || json.Unmarshal(e.Data.Attributes, &a) != nil
	identity := provider.Envelope{Type: e.Meta.Name, SentAt: webhook.ReceivedAt, Test: e.Meta.Test || a.Test}
	read, err := json.Marshal([]any{e.Meta.Name, e.Data.Type, e.Data.ID, a, a.UpdatedAt.Time(), a.EndsAt.Time()})
	if err == nil && !unreadable {
		identity.ID = fmt.Sprintf("%x", sha256.Sum256(read))
	}
	return identity
}

// Translate implements [provider.Provider].
func (Provider) Translate(event domain.Event) (provider.Translation, error) {
	var e envelope
	if err := provider.ReadEnvelope(event, &e, "meta.event_name", &e.Meta.Name); err != nil {
		return provider.Translation{}, err
	}
	family, action, _ := strings.Cut(e.Meta.Name, "_")
	switch {
	case family == "subscription" && strings.HasPrefix(action, "payment_"):
		return provider.Ignore("A subscription follows its own events, not those of its invoices.")
	case family != "order" && family != "subscription":
		return provider.Ignore(provider.NoEffect)
	default:
		var problems domain.Problems
		problems.Required("data.id", string(e.Data.ID), domain.MaxExternalID)
		if len(problems) > 0 {
			return provider.Translation{}, problems.Err()
		}
		r := reader{Reader: provider.Reader{Path: "data.attributes", Data: e.Data.Attributes}, id: string(e.Data.ID)}
		r.Decode(&r.attributes)
		r.At = provider.TimeOr(r.UpdatedAt, event.SentAt)
		if family == "order" {
			return r.Done(r.order())
		}
		return r.Done(r.subscription(action))
	}
}
