package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/jobs/queue"
)

func (s Services) addInboxWorkers(workers *river.Workers) {
	addLong(workers, func(ctx context.Context, job *river.Job[queue.ApplyEvent]) error {
		err := s.Inbox.Apply(ctx, job.Args.BusinessID, job.Args.EventID)
		return unlessSubjectGone(ctx, err, s.DB.GetEvent, job.Args.BusinessID, job.Args.EventID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.WakeEvents]) error {
		return s.Inbox.Wake(ctx, job.Args.BusinessID, job.Args.Keys)
	})
	addLong(workers, func(ctx context.Context, job *river.Job[queue.CompleteEvent]) error {
		err := s.Inbox.Complete(ctx, job.Args.BusinessID, job.Args.EventID)
		return unlessSubjectGone(ctx, err, s.DB.GetEvent, job.Args.BusinessID, job.Args.EventID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.CatchUp]) error {
		err := s.Inbox.CatchUpPage(ctx, job.Args)
		return unlessSubjectGone(ctx, err, s.DB.GetSource, job.Args.BusinessID, job.Args.SourceID)
	})
	add(workers, func(ctx context.Context, _ *river.Job[queue.MaintainSources]) error {
		return errors.Join(s.Inbox.CatchUpAll(ctx), s.Inbox.QueueReview(ctx), s.Inbox.Prune(ctx))
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.BreakTie]) error {
		return s.Inbox.BreakTie(ctx, job.Args)
	})
	addLong(workers, func(ctx context.Context, _ *river.Job[queue.ReviewEvents]) error {
		finished, err := s.Inbox.Review(ctx)
		if err == nil && !finished {
			return river.JobSnooze(time.Second)
		}
		return err
	})
}
