package domain

import "time"

// Provider is the system that reports a sale.
type Provider string

// The payment providers, and two origins of our own.
const (
	ProviderDodo         Provider = "dodo"
	ProviderStripe       Provider = "stripe"
	ProviderShopify      Provider = "shopify"
	ProviderPaddle       Provider = "paddle"
	ProviderLemonSqueezy Provider = "lemonsqueezy"
	ProviderPolar        Provider = "polar"
	// ProviderAPI is the merchant's own backend, calling POST /events.
	ProviderAPI Provider = "api"
	// ProviderNone marks a direct issue.
	ProviderNone Provider = ""
)

// IDSpace returns the namespace in which p's payment and subscription ids are unique. POST
// /events shares Dodo's namespace, so a payment that arrives both from Dodo's webhook and
// from the merchant's backend is delivered once.
func (p Provider) IDSpace() Provider {
	if p == ProviderAPI {
		return ProviderDodo
	}
	return p
}

// Source is one provider's webhook endpoint. Its secrets are sealed.
type Source struct {
	ID         string
	BusinessID string
	Provider   Provider
	Secret     []byte
	APIKey     []byte
	// Rejected counts the webhooks with a bad signature.
	Rejected   int64
	RejectedAt *time.Time
	CreatedAt  time.Time
	DeletedAt  *time.Time
	// OldSecret is the previous secret. It is accepted until OldSecretUntil.
	OldSecret      []byte
	OldSecretUntil *time.Time
	// ImportedAt is when the provider's existing subscriptions were brought in.
	ImportedAt *time.Time
	// CaughtUpAt is the time up to which missed events have been fetched from the provider's API.
	CaughtUpAt   *time.Time
	CatchUpError string
	// UnconfirmedEvents holds the event types that became necessary after the webhook was
	// set up, and that it may lack.
	UnconfirmedEvents []string
}

// AcceptsOldSecret reports whether the secret before the last change still counts.
func (s Source) AcceptsOldSecret(now time.Time) bool {
	return len(s.OldSecret) > 0 && !reached(s.OldSecretUntil, now)
}
