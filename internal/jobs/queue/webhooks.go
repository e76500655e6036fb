package queue

import (
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
)

// Webhooks has a queue of its own, so a slow receiver holds up no delivery.
const Webhooks = "webhooks"

// SendWebhooks sends an endpoint the messages that are due.
type SendWebhooks struct {
	BusinessID string `json:"business_id"`
	EndpointID string `json:"endpoint_id"`
	// DueAt is zero to send at once.
	DueAt time.Time `json:"due_at,omitzero"`
}

// Kind implements [river.JobArgs].
func (SendWebhooks) Kind() string { return "send_webhooks" }

// InsertOpts schedules the job for DueAt. Only one scheduled job is kept for each
// endpoint and time.
func (j SendWebhooks) InsertOpts() river.InsertOpts {
	opts := river.InsertOpts{Queue: Webhooks, ScheduledAt: j.DueAt}
	if !j.DueAt.IsZero() {
		opts.UniqueOpts = river.UniqueOpts{ByArgs: true, ByState: []rivertype.JobState{
			rivertype.JobStateAvailable, rivertype.JobStatePending,
			rivertype.JobStateRunning, rivertype.JobStateScheduled,
		}}
	}
	return opts
}
