package queue

import (
	"time"

	"github.com/riverqueue/river"
)

// Providers is the queue of calls to payment providers, so that a slow one
// holds up no event that needs no call.
const Providers = "providers"

// CompleteEvent fetches the details that an event lacks from the provider's API, and applies it.
type CompleteEvent struct {
	BusinessID string `json:"business_id"`
	EventID    string `json:"event_id"`
}

// Kind implements [river.JobArgs].
func (CompleteEvent) Kind() string { return "complete_event" }

// InsertOpts implements [river.JobArgsWithInsertOpts].
func (CompleteEvent) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Providers} }

// CatchUp reads one page from a provider's API, and queues the next.
type CatchUp struct {
	BusinessID string `json:"business_id"`
	SourceID   string `json:"source_id"`
	// Import is set while existing subscriptions are read. Events follow.
	Import bool `json:"import,omitempty"`
	// Since and Until are the period whose events this run reads.
	Since  time.Time `json:"since"`
	Until  time.Time `json:"until"`
	Cursor string    `json:"cursor,omitempty"`
}

// Kind implements [river.JobArgs].
func (CatchUp) Kind() string { return "catch_up" }

// InsertOpts gives up after some minutes, since the next run covers the same span.
func (CatchUp) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Queue: Providers, Priority: 2, MaxAttempts: 9}
}

// BreakTie asks the provider about a subscription for which two events have the same time.
type BreakTie struct {
	BusinessID     string    `json:"business_id"`
	SourceID       string    `json:"source_id"`
	Provider       string    `json:"provider"`
	SubscriptionID string    `json:"subscription_id"`
	At             time.Time `json:"at"`
}

// Kind implements [river.JobArgs].
func (BreakTie) Kind() string { return "break_tie" }

// InsertOpts implements [river.JobArgsWithInsertOpts].
func (BreakTie) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Providers} }

// ReviewEvents reads old events again after an upgrade, and applies those that a merchant accepted.
type ReviewEvents struct{}

// Kind implements [river.JobArgs].
func (ReviewEvents) Kind() string { return "review_events" }

// InsertOpts gives up after some minutes, since [MaintainSources] queues it again.
func (ReviewEvents) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Priority: 2, MaxAttempts: 9}
}

// MaintainSources starts a catch-up of every source that supports it and any review that is
// due, and prunes old payloads.
type MaintainSources struct{}

// Kind implements [river.JobArgs].
func (MaintainSources) Kind() string { return "tend_sources" }

// ApplyEvent applies a stored event of a provider.
type ApplyEvent struct {
	BusinessID string `json:"business_id"`
	EventID    string `json:"event_id"`
}

// Kind implements [river.JobArgs].
func (ApplyEvent) Kind() string { return "apply_event" }

// WakeEvents applies again the events that wait on any of Keys.
type WakeEvents struct {
	BusinessID string   `json:"business_id"`
	Keys       []string `json:"keys"`
}

// Kind implements [river.JobArgs].
func (WakeEvents) Kind() string { return "wake_events" }
