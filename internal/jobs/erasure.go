package jobs

import (
	"context"
	"time"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/jobs/queue"
)

func (s Services) addErasureWorkers(workers *river.Workers) {
	add(workers, func(ctx context.Context, job *river.Job[queue.FinishErasure]) error {
		done, err := s.Lifecycle.FinishErasure(ctx, job.Args.BusinessID, job.Args.CustomerID,
			s.Idempotency.EraseCustomerData, s.Transfer.EraseCustomerData, s.Outbox.EraseCustomerData)
		if err == nil && !done {
			return river.JobSnooze(time.Minute)
		}
		return unlessSubjectGone(ctx, err, s.DB.GetErasure, job.Args.BusinessID, job.Args.CustomerID)
	})
}
