package domain

import "time"

// Outcome is what became of an event.
type Outcome string

// The outcomes of an event.
const (
	// OutcomeReceived is stored and not yet processed.
	OutcomeReceived Outcome = "received"
	OutcomeApplied  Outcome = "applied"
	// OutcomeDuplicate changed nothing.
	OutcomeDuplicate Outcome = "duplicate"
	OutcomeIgnored   Outcome = "ignored"
	// OutcomeWaiting has a [WaitReason], and is applied again when that is resolved.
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
	// ExternalID is the provider's id of the event, by which repeats are recognised.
	ExternalID string
	Type       string
	Payload    []byte
	// SentAt is used as the event's time when the payload has none.
	SentAt  time.Time
	Outcome Outcome
	// Cause says in words why it was ignored, waits or failed.
	Cause string
	// WaitingOn holds a [WaitKey] for each thing that would end the wait.
	WaitingOn []string
	// Approved means that the merchant has confirmed an order of over [MaxKeysUnapproved] keys.
	Approved   bool
	Repeats    int32
	ReceivedAt time.Time
	// Test marks a provider's test event, which a live business does not apply.
	Test bool
	// Lacks holds the reasons why the event waits.
	Lacks WaitReasons
	// PrunedAt is when the payload was removed.
	PrunedAt *time.Time
	// GivenEmail is the address that the merchant supplied for a buyer who arrived without one.
	GivenEmail string
}

// WasApplied reports whether all that the event says has been recorded.
func (e Event) WasApplied() bool { return e.Outcome == OutcomeApplied || e.Outcome == OutcomeDuplicate }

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
