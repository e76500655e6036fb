package queue

import (
	"time"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/domain"
)

// Platforms is the queue of calls to platforms, so a slow one holds up nothing else.
const Platforms = "platforms"

// PlaceGrants binds a customer's live grants of one type to their targets and
// account, and releases the rest. It makes no outside call.
type PlaceGrants struct {
	BusinessID string                 `json:"business_id"`
	CustomerID string                 `json:"customer_id"`
	Type       domain.IntegrationType `json:"type"`
}

// Kind implements [river.JobArgs].
func (PlaceGrants) Kind() string { return "place_grants" }

// Converge makes one account's access to one target match its live grants.
type Converge struct {
	BusinessID  string `json:"business_id"`
	PlacementID string `json:"placement_id"`
}

// Kind implements [river.JobArgs].
func (Converge) Kind() string { return "converge" }

// InsertOpts implements [river.JobArgsWithInsertOpts].
func (Converge) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Platforms} }

// ResumeConnection retries the grants and removals that waited for the merchant to repair a connection.
type ResumeConnection struct {
	BusinessID string                 `json:"business_id"`
	Type       domain.IntegrationType `json:"type"`
	// Routine is set by the periodic check. It retries Pending grants but not
	// Failed ones, since the cause of a failure is probably still there.
	Routine bool `json:"routine,omitempty"`
}

// Kind implements [river.JobArgs].
func (ResumeConnection) Kind() string { return "resume_connection" }

// ReconcileAll starts a [Reconcile] for every connection.
type ReconcileAll struct{}

// Kind implements [river.JobArgs].
func (ReconcileAll) Kind() string { return "reconcile_all" }

// Reconcile tests a connection and starts a [VerifyTarget] for each of its targets.
type Reconcile struct {
	BusinessID string                 `json:"business_id"`
	Type       domain.IntegrationType `json:"type"`
}

// Kind implements [river.JobArgs].
func (Reconcile) Kind() string { return "reconcile" }

// InsertOpts puts it behind deliveries and removals. A pass that fails leaves the work to the next.
func (Reconcile) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Queue: Platforms, Priority: 3, MaxAttempts: 5}
}

// VerifyTarget looks for drift among the bindings of a target that follow After.
type VerifyTarget struct {
	BusinessID string                 `json:"business_id"`
	Type       domain.IntegrationType `json:"type"`
	Target     string                 `json:"target"`
	After      string                 `json:"after,omitempty"`
	// Troubled is set once this pass has raised an alert.
	Troubled  bool      `json:"troubled,omitempty"`
	NotBefore time.Time `json:"not_before,omitzero"`
}

// Kind implements [river.JobArgs].
func (VerifyTarget) Kind() string { return "verify_target" }

// InsertOpts implements [river.JobArgsWithInsertOpts].
func (j VerifyTarget) InsertOpts() river.InsertOpts {
	opts := Reconcile{}.InsertOpts()
	opts.ScheduledAt = j.NotBefore
	return opts
}
