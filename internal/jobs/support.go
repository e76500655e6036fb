package jobs

import (
	"context"
	"time"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/queue"
)

func supportSchedule() []*river.PeriodicJob {
	return []*river.PeriodicJob{every(30*time.Second, queue.FoldTallies{}), every(15*time.Minute, queue.SendDigests{})}
}

func (s Services) addSupportWorkers(workers *river.Workers) {
	add(workers, func(ctx context.Context, _ *river.Job[queue.FoldTallies]) error { return s.DB.FoldTallies(ctx) })
	add(workers, func(ctx context.Context, _ *river.Job[queue.SendDigests]) error { return s.Notify.SendDigests(ctx) })
	add(workers, func(ctx context.Context, job *river.Job[queue.FinishErasure]) error {
		done, err := s.Lifecycle.FinishErasure(ctx, job.Args.BusinessID, job.Args.CustomerID, s.Idempotency.Forget)
		if err == nil && !done {
			return river.JobSnooze(time.Minute)
		}
		return err
	})
}
