package domain

import "time"

// AlertKind is a sort of thing that needs the merchant.
type AlertKind string

// The kinds of trouble.
const (
	AlertConnections AlertKind = "connections"
	AlertSources     AlertKind = "sources"
	AlertPools       AlertKind = "pools"
	AlertUndelivered AlertKind = "undelivered"
	AlertRemovals    AlertKind = "removals"
	AlertEvents      AlertKind = "events"
	AlertWebhooks    AlertKind = "webhooks"
	AlertMails       AlertKind = "mails"
)

// MaxAlertCases is how far the cases of one kind are counted.
const MaxAlertCases = 100

// Alert is all that is wrong of one kind.
type Alert struct {
	Kind AlertKind
	// Count stops at [MaxAlertCases].
	Count int64
	// Since is when the oldest of those counted began.
	Since time.Time
	// Cases holds the first few.
	Cases []AlertCase
}

// AlertCase is one thing that is wrong.
type AlertCase struct {
	// ID is what the remedy acts on, and CustomerID whom it affects, if anyone.
	ID, CustomerID string
	Subject, Cause string
	// State tells apart cases that have different remedies.
	State string
	Since time.Time
}
