package domain

import "time"

// EventEffect is what applying an event would do to a customer's grants.
type EventEffect struct {
	Gives, Revokes int32
	// Waits means that a part of the event would wait for something.
	Waits bool
}

// EventReview is an old event that would have another outcome by today's rules.
type EventReview struct {
	EventID    string
	Provider   Provider
	Type       string
	Outcome    Outcome
	ReceivedAt time.Time
	// CustomerID is empty if the buyer is no customer yet. Email may be empty too.
	CustomerID, Email string
	EventEffect
}

// EventReviewTotals is the state of a business's review of its old events.
type EventReviewTotals struct {
	// Checking is set until all old events have been read again, and Applying until those
	// that the merchant accepted are applied.
	Checking, Applying bool
	// Listed counts the events that wait for the merchant's decision, and Gives and Revokes their grants.
	Listed, Gives, Revokes int64
}

// IsOpen reports whether anything is still to be done, by the merchant or by a job.
func (t EventReviewTotals) IsOpen() bool { return t.Checking || t.Applying || t.Listed > 0 }
