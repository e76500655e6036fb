package queue

import (
	"time"

	"github.com/riverqueue/river"
)

// ApplyDeadlines records the expiries and other timed changes of a purchase that are now due.
type ApplyDeadlines struct {
	BusinessID string    `json:"business_id"`
	PurchaseID string    `json:"purchase_id"`
	DueAt      time.Time `json:"due_at"`
}

// Kind implements [river.JobArgs].
func (ApplyDeadlines) Kind() string { return "settle_purchase" }

// InsertOpts schedules the job for DueAt.
func (j ApplyDeadlines) InsertOpts() river.InsertOpts { return river.InsertOpts{ScheduledAt: j.DueAt} }

// ReplanHolds applies a new grace period to the subscriptions on hold.
type ReplanHolds struct {
	BusinessID string    `json:"business_id"`
	AfterID    string    `json:"after_id,omitempty"`
	NotBefore  time.Time `json:"not_before,omitzero"`
}

// Kind implements [river.JobArgs].
func (ReplanHolds) Kind() string { return "replan_holds" }

// InsertOpts implements [river.JobArgsWithInsertOpts].
func (j ReplanHolds) InsertOpts() river.InsertOpts { return river.InsertOpts{ScheduledAt: j.NotBefore} }

// ServePool gives a pool's keys to the grants that wait for one.
type ServePool struct {
	BusinessID    string `json:"business_id"`
	EntitlementID string `json:"entitlement_id"`
}

// Kind implements [river.JobArgs].
func (ServePool) Kind() string { return "serve_pool" }

// DeliverFiles delivers the grants that wait for an entitlement's first file or link. It also
// e-mails the customers whose grants were delivered without one, from EmptiedAt to FilledAt.
type DeliverFiles struct {
	BusinessID    string    `json:"business_id"`
	EntitlementID string    `json:"entitlement_id"`
	EmptiedAt     time.Time `json:"emptied_at,omitzero"`
	FilledAt      time.Time `json:"filled_at,omitzero"`
	AfterID       string    `json:"after_id,omitempty"`
}

// Kind implements [river.JobArgs].
func (DeliverFiles) Kind() string { return "deliver_files" }

// RunImport works through what is left of an import.
type RunImport struct {
	BusinessID string `json:"business_id"`
	ImportID   string `json:"import_id"`
}

// Kind implements [river.JobArgs].
func (RunImport) Kind() string { return "run_import" }

// AdvanceBulkAction counts or carries out one batch of a bulk action, and queues the next.
type AdvanceBulkAction struct {
	BusinessID string `json:"business_id"`
	ActionID   string `json:"action_id"`
}

// Kind implements [river.JobArgs].
func (AdvanceBulkAction) Kind() string { return "advance_bulk_action" }

// InsertOpts puts it behind the events of new sales.
func (AdvanceBulkAction) InsertOpts() river.InsertOpts { return river.InsertOpts{Priority: 3} }

// FinishErasure clears an erased customer from stored events and from the platforms' records.
type FinishErasure struct {
	BusinessID string `json:"business_id"`
	CustomerID string `json:"customer_id"`
}

// Kind implements [river.JobArgs].
func (FinishErasure) Kind() string { return "finish_erasure" }
