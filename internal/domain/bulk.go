package domain

import "time"

// PrefixBulkAction starts the id of a [BulkAction].
const PrefixBulkAction = "blk_"

// BulkKind is what a bulk action does. The values are stored.
type BulkKind string

// The kinds of bulk action. The first works on purchases, the others on grants.
const (
	BulkApply  BulkKind = "apply_product"
	BulkRetry  BulkKind = "retry"
	BulkRevoke BulkKind = "revoke"
)

// BulkStatus is the progress of a bulk action. The values are stored.
type BulkStatus string

// The statuses, in order. No purchase or grant changes until the merchant confirms a ready action.
const (
	BulkCounting BulkStatus = "counting"
	BulkReady    BulkStatus = "ready"
	BulkRunning  BulkStatus = "running"
	BulkDone     BulkStatus = "done"
	BulkStopped  BulkStatus = "stopped"
)

// BulkAction is one change to many purchases or grants. The items are chosen when they are
// counted, so the action never affects more than the merchant confirmed.
type BulkAction struct {
	ID         string
	BusinessID string
	Kind       BulkKind
	// ProductID is set for [BulkApply].
	ProductID string
	Status    BulkStatus
	// CountedTo is the id of the last access that has been counted.
	CountedTo string
	// Total counts the items, Handled those processed so far, and Changed those of the
	// processed items that still needed the change.
	Total   int64
	Handled int64
	Changed int64
	// StartedBy is the e-mail address of the user who confirmed the action.
	StartedBy string
	CreatedAt time.Time
	// Refused counts the processed items that could not be changed. The log has each reason.
	Refused int64
}
