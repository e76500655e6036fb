package jobs

import (
	"context"
	"errors"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/jobs/queue"
)

func (s Services) addInboxWorkers(workers *river.Workers) {
	add(workers, func(ctx context.Context, job *river.Job[queue.ApplyEvent]) error {
		return s.Inbox.Apply(ctx, job.Args.BusinessID, job.Args.EventID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.WakeEvents]) error {
		return s.Inbox.Wake(ctx, job.Args.BusinessID, job.Args.Keys)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.CompleteEvent]) error {
		return s.Inbox.Complete(ctx, job.Args.BusinessID, job.Args.EventID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.CatchUp]) error {
		return s.Inbox.CatchUpPage(ctx, job.Args)
	})
	add(workers, func(ctx context.Context, _ *river.Job[queue.MaintainSources]) error {
		return errors.Join(s.Inbox.CatchUpAll(ctx), s.Inbox.Prune(ctx))
	})
}
