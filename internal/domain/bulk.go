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

// BulkStatus is how far a bulk action has got. The values are stored.
type BulkStatus string

// The statuses, in order. Nothing changes before the merchant confirms one that is ready.
const (
	BulkCounting BulkStatus = "counting"
	BulkReady    BulkStatus = "ready"
	BulkRunning  BulkStatus = "running"
	BulkDone     BulkStatus = "done"
	BulkStopped  BulkStatus = "stopped"
)

// BulkAction is one change to many purchases or grants. They are fixed when
// they are counted, so it never reaches beyond the number that was confirmed.
type BulkAction struct {
	ID         string
	BusinessID string
	Kind       BulkKind
	// ProductID is set for [BulkApply].
	ProductID string
	Status    BulkStatus
	// CountedTo is the last access that counting has looked at.
	CountedTo string
	// Of Total items, Handled are behind it, and Changed of those still needed the change.
	Total   int64
	Handled int64
	Changed int64
	// StartedBy is the address of whoever confirmed it.
	StartedBy string
	CreatedAt time.Time
}
