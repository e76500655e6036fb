package domain

import "time"

// TroubleKind is a sort of thing that needs the merchant.
type TroubleKind string

// The kinds of trouble.
const (
	TroubleConnections TroubleKind = "connections"
	TroubleSources     TroubleKind = "sources"
	TroublePools       TroubleKind = "pools"
	TroubleUndelivered TroubleKind = "undelivered"
	TroubleRemovals    TroubleKind = "removals"
	TroubleEvents      TroubleKind = "events"
	TroubleWebhooks    TroubleKind = "webhooks"
	TroubleMails       TroubleKind = "mails"
)

// MaxTroubles is how far the cases of one kind are counted.
const MaxTroubles = 100

// Trouble is all that is wrong of one kind.
type Trouble struct {
	Kind TroubleKind
	// Count stops at [MaxTroubles].
	Count int64
	// Since is when the oldest of those counted began.
	Since time.Time
	// Cases holds the first few.
	Cases []TroubleCase
}

// TroubleCase is one thing that is wrong.
type TroubleCase struct {
	// ID is what the remedy acts on, and CustomerID whom it affects, if anyone.
	ID, CustomerID string
	Subject, Cause string
	// State tells apart cases that have different remedies.
	State string
	Since time.Time
}
