package jobs

import (
	"context"
	"errors"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// importAttempts is how many attempts an import gets before it is stopped. An
// attempt that an outage or a restart ended never stops it.
const importAttempts = 8

func (s Services) addLifecycleWorkers(workers *river.Workers) {
	addLong(workers, s.applyDeadlines)
	addLong(workers, func(ctx context.Context, job *river.Job[queue.ReplanHolds]) error {
		return s.Lifecycle.ReplanHolds(ctx, job.Args.BusinessID, job.Args.AfterID)
	})
	addLong(workers, func(ctx context.Context, job *river.Job[queue.ServePool]) error {
		return s.Lifecycle.ServePool(ctx, job.Args.BusinessID, job.Args.EntitlementID)
	})
	addLong(workers, func(ctx context.Context, job *river.Job[queue.DeliverFiles]) error {
		return s.Lifecycle.DeliverFiles(ctx, job.Args)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.RunImport]) error {
		err := s.Transfer.Run(ctx, job.Args.BusinessID, job.Args.ImportID)
		err = unlessSubjectGone(ctx, err, s.DB.GetImport, job.Args.BusinessID, job.Args.ImportID)
		if err != nil && job.Attempt >= importAttempts && ctx.Err() == nil && !store.IsUnavailable(err) {
			return errors.Join(err, s.Transfer.Stop(ctx, job.Args.BusinessID, job.Args.ImportID))
		}
		return err
	})
	addLong(workers, func(ctx context.Context, job *river.Job[queue.AdvanceBulkAction]) error {
		err := s.Lifecycle.AdvanceBulk(ctx, job.Args.BusinessID, job.Args.ActionID)
		return unlessSubjectGone(ctx, err, s.DB.GetBulkAction, job.Args.BusinessID, job.Args.ActionID)
	})
}

func (s Services) applyDeadlines(ctx context.Context, job *river.Job[queue.ApplyDeadlines]) error {
	next, err := s.Lifecycle.ApplyDeadlines(ctx, job.Args.BusinessID, job.Args.PurchaseID)
	if tooEarly := next != nil && next.Equal(job.Args.DueAt); err == nil && tooEarly {
		return river.JobSnooze(max(next.Sub(s.Now()), 0))
	}
	return unlessSubjectGone(ctx, err, s.DB.LockPurchase, job.Args.BusinessID, job.Args.PurchaseID)
}
