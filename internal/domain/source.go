package domain

import "time"

// Provider is where news of a sale comes from.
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

// IDSpace is the set within which p's payment and subscription ids are unique.
// POST /events shares Dodo's, so a backend that forwards Dodo's events beside
// its webhooks cannot deliver one payment twice.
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
	// Rejected counts deliveries with a bad signature.
	Rejected   int64
	RejectedAt *time.Time
	CreatedAt  time.Time
	DeletedAt  *time.Time
	// OldSecret is the secret before the last change, good until OldSecretUntil.
	OldSecret      []byte
	OldSecretUntil *time.Time
	// ImportedAt is when the provider's existing subscriptions were brought in.
	ImportedAt *time.Time
	// CaughtUpAt is the time up to which its events have been read again.
	CaughtUpAt   *time.Time
	CatchUpError string
}

// AcceptsOldSecret reports whether the secret before the last change still counts.
func (s Source) AcceptsOldSecret(now time.Time) bool {
	return len(s.OldSecret) > 0 && !reached(s.OldSecretUntil, now)
}

// Outcome is what became of an event.
type Outcome string

// The outcomes of an event.
const (
	// OutcomeReceived is stored and not yet looked at.
	OutcomeReceived Outcome = "received"
	OutcomeApplied  Outcome = "applied"
	// OutcomeDuplicate told us nothing new.
	OutcomeDuplicate Outcome = "duplicate"
	OutcomeIgnored   Outcome = "ignored"
	// OutcomeWaiting lacks something, and is applied again when that arrives.
	OutcomeWaiting Outcome = "waiting"
	OutcomeFailed  Outcome = "failed"
)

// Event is one message from a provider, kept as it arrived.
type Event struct {
	ID         string
	BusinessID string
	// SourceID is empty for POST /events.
	SourceID string
	Provider Provider
	// ExternalID is what repeats are recognised by.
	ExternalID string
	Type       string
	Payload    []byte
	// SentAt stands in for the event's time when the payload has none.
	SentAt  time.Time
	Outcome Outcome
	// Cause says in words why it was ignored, waits or failed.
	Cause string
	// WaitingOn holds the keys of what it lacks. See [WaitReason].
	WaitingOn []string
	// Approved is the merchant's word that an order over [MaxSeats] is real.
	Approved   bool
	Repeats    int32
	ReceivedAt time.Time
	// Test marks a provider's test event, which a live business does not apply.
	Test  bool
	Lacks WaitReasons
	// PrunedAt is when the payload was removed.
	PrunedAt *time.Time
	// GivenEmail is the merchant's word on the address of a buyer that came without one.
	GivenEmail string
}

// EventSummary is an event without its payload, which may be megabytes.
type EventSummary struct {
	ID         string
	Provider   Provider
	Type       string
	Outcome    Outcome
	Cause      string
	Repeats    int32
	Test       bool
	ReceivedAt time.Time
}
