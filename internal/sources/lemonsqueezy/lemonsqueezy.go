// Package lemonsqueezy reads the webhooks of Lemon Squeezy.
package lemonsqueezy

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sources"
)

// Provider is Lemon Squeezy.
type Provider struct{}

// Describe implements [sources.Provider].
func (Provider) Describe() sources.Description {
	return sources.Description{
		Provider:   domain.ProviderLemonSqueezy,
		Label:      "Lemon Squeezy",
		Where:      "Settings → Webhooks",
		SecretHint: "You choose it: 6 to 40 random characters, the same here and in Lemon Squeezy.",
		Events:     []string{"order_created", "order_refunded", "subscription_created", "subscription_updated", "subscription_expired"},
	}
}

// CheckSecret implements [sources.Provider].
func (Provider) CheckSecret(secret string) string {
	if utf8.RuneCountInString(secret) < 6 {
		return "Lemon Squeezy’s signing secrets have at least 6 characters."
	}
	return ""
}

// Verify implements [sources.Provider].
func (Provider) Verify(secret string, delivery sources.Delivery) bool {
	return sources.MatchesHex(delivery.Header.Get("X-Signature"), sources.MAC(secret, "", delivery.Body))
}

type envelope struct {
	Meta struct {
		Name string `json:"event_name"`
		Test bool   `json:"test_mode"`
	} `json:"meta"`
	Data struct {
		Type       string          `json:"type"`
		ID         sources.Literal `json:"id"`
		Attributes json.RawMessage `json:"attributes"`
	} `json:"data"`
}

// Identify implements [sources.Provider]. Events have no id, so one is made of
// all that is read from them: two changes can share their second.
func (Provider) Identify(delivery sources.Delivery) sources.Envelope {
	var e envelope
	var a attributes
	unread := json.Unmarshal(delivery.Body, &e) != nil || json.Unmarshal(e.Data.Attributes, &a) != nil
	identity := sources.Envelope{Type: e.Meta.Name, SentAt: delivery.ReceivedAt, Test: e.Meta.Test || a.Test}
	if read, err := json.Marshal([]any{e.Meta.Name, e.Data.Type, e.Data.ID, a, a.UpdatedAt.Time(), a.EndsAt.Time()}); err == nil && !unread {
		identity.ID = fmt.Sprintf("%x", sha256.Sum256(read))
	}
	return identity
}

// Translate implements [sources.Provider].
func (Provider) Translate(event domain.Event) (sources.Translation, error) {
	var e envelope
	if err := sources.ReadEnvelope(event, &e, "meta.event_name", &e.Meta.Name); err != nil {
		return sources.Translation{}, err
	}
	switch family, action, _ := strings.Cut(e.Meta.Name, "_"); {
	case family == "subscription" && strings.HasPrefix(action, "payment_"):
		return sources.Ignore("A subscription follows its own events, not those of its invoices.")
	case family != "order" && family != "subscription":
		return sources.Ignore(sources.NoBearing)
	default:
		var problems domain.Problems
		if problems.Required("data.id", string(e.Data.ID), domain.MaxExternalID); len(problems) > 0 {
			return sources.Translation{}, problems.Err()
		}
		r := reader{Reader: sources.Reader{Path: "data.attributes", Data: e.Data.Attributes}, id: string(e.Data.ID)}
		r.Decode(&r.attributes)
		r.At = sources.TimeOr(r.UpdatedAt, event.SentAt)
		if family == "order" {
			return r.Done(r.order())
		}
		return r.Done(r.subscription(action))
	}
}
