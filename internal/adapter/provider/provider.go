// Package provider is the contract between the event inbox and the payment
// providers. Each provider lives in a folder below this one, where it verifies
// webhooks and translates them to [domain.Report]s, and is registered with
// one line in package registry.
package provider

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// Provider is one payment provider's webhooks.
type Provider interface {
	Describe() Description
	// CheckSecret says what is wrong with a signing secret, or "".
	CheckSecret(secret string) string
	// Verify reports whether the webhook was signed with the secret.
	Verify(secret string, webhook Webhook) bool
	// Identify reads the id and type that a verified webhook is stored under. It must
	// accept any body: one that cannot be read is stored, and fails in Translate.
	Identify(webhook Webhook) Envelope
	// Translate says what a stored event reports. A payload that cannot be
	// understood is a [domain.Error] that names the field.
	Translate(event domain.Event) (Translation, error)
}

// IDParser is a provider whose product ids can be written in more than one form.
type IDParser interface {
	ParseProductID(text string) domain.ExternalProductID
}

// Description is how pages present a provider.
type Description struct {
	Provider domain.Provider
	Label    string
	// Where says where in the provider's dashboard webhooks are set up.
	Where string
	// SecretHint says where the signing secret is found and what it looks like.
	SecretHint string
	// Events lists the event types that the merchant must subscribe to.
	Events []string
	// APIKeyHint says what an API key adds and which to make. It is empty for a
	// provider that has no use for one.
	APIKeyHint string
	// DecimalPlaces lists the currencies whose minor unit, in this provider's reports, is
	// not a hundredth.
	DecimalPlaces DecimalPlaces
}

// Webhook is one webhook request.
type Webhook struct {
	Header     http.Header
	Body       []byte
	ReceivedAt time.Time
}

// Envelope is what can be read of an event without translating it.
type Envelope struct {
	// ID stays the same when the provider sends an event again.
	ID     string
	Type   string
	SentAt time.Time
	// Test is set when the provider marks the event as a test.
	Test bool
}

// Translation is the meaning of an event.
type Translation struct {
	Reports []domain.Report
	// Ignored, if set, says why there is nothing to apply.
	Ignored string
	// Incomplete says that a [DetailFetcher] can add to Reports, given an API key.
	Incomplete bool
	// Guesses are reports that are applied only when there is no API key.
	Guesses []domain.Report
	// Missing says why the event must wait when there is no key, if it must.
	Missing string
	// Unknown, if set, names a value whose meaning is not known. The event then waits, and
	// changes nothing.
	Unknown string
}

// NoEffect is why most types of event are ignored.
const NoEffect = "This type of event does not affect access."

// Ignore returns the translation of an event that does not affect access.
func Ignore(why string) (Translation, error) { return Translation{Ignored: why}, nil }

// Registry is the providers of this build, in the order that pages offer them.
type Registry []Provider

// Find returns the provider of that name.
func (r Registry) Find(name domain.Provider) (Provider, bool) {
	i := slices.IndexFunc(r, func(provider Provider) bool { return provider.Describe().Provider == name })
	if i < 0 {
		return nil, false
	}
	return r[i], true
}

// Describe returns the description of a provider, or a bare one for an unknown name.
func (r Registry) Describe(name domain.Provider) Description {
	if provider, ok := r.Find(name); ok {
		return provider.Describe()
	}
	return Description{Provider: name, Label: string(name)}
}

// Names lists the providers by name.
func (r Registry) Names() []domain.Provider {
	names := make([]domain.Provider, len(r))
	for i, provider := range r {
		names[i] = provider.Describe().Provider
	}
	return names
}

// ParseProductID reads a product id that a merchant has typed for a provider.
func (r Registry) ParseProductID(name domain.Provider, text string) domain.ExternalProductID {
	text = strings.TrimSpace(text)
	found, _ := r.Find(name)
	if parser, ok := found.(IDParser); ok {
		return parser.ParseProductID(text)
	}
	return domain.ExternalProductID{ID: text}
}
