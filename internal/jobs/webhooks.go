package jobs

import (
	"context"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// webhookWorkers is how many endpoints one copy sends to at a time. They mostly
// wait, and hold no connection to the database while they do.
const webhookWorkers = 500

func (s Services) sendWebhooks(ctx context.Context, job *river.Job[queue.SendWebhooks]) error {
	next, err := s.Webhooks.Send(ctx, job.Args.BusinessID, job.Args.EndpointID)
	if err != nil {
		return unlessSubjectGone(ctx, err, s.DB.GetEndpoint, job.Args.BusinessID, job.Args.EndpointID)
	}
	if next == nil {
		return nil
	}
	wait := next.Sub(s.Now())
	if wait <= 0 || next.Equal(job.Args.DueAt) {
		return river.JobSnooze(max(wait, 0))
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		tx.Enqueue(queue.SendWebhooks{BusinessID: job.Args.BusinessID, EndpointID: job.Args.EndpointID, DueAt: *next})
		return nil
	})
}
