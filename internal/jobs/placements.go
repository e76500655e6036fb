package jobs

import (
	"context"
	"errors"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/service/platformaccess"
)

func (s Services) addPlatformWorkers(workers *river.Workers) {
	add(workers, func(ctx context.Context, job *river.Job[queue.PlaceGrants]) error {
		return s.Platforms.PlaceGrants(ctx, job.Args.BusinessID, job.Args.CustomerID, job.Args.Type)
	})
	// One step of a Notion copy may download and upload a large file.
	addLong(workers, func(ctx context.Context, job *river.Job[queue.Converge]) error {
		err := s.Platforms.Converge(ctx, job.Args.BusinessID, job.Args.PlacementID)
		err = unlessSubjectGone(ctx, err, s.DB.GetPlacement, job.Args.BusinessID, job.Args.PlacementID)
		if err != nil && job.Attempt >= job.MaxAttempts {
			// However long the outage, a delivery or a removal is never given up.
			return river.JobSnooze(longestBackoff)
		}
		return snoozeIfAsked(err)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.ResumeConnection]) error {
		return s.Platforms.Resume(ctx, job.Args.BusinessID, job.Args.Type, job.Args.Routine)
	})
	add(workers, func(ctx context.Context, _ *river.Job[queue.ReconcileAll]) error {
		return s.Platforms.ReconcileAll(ctx)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.Reconcile]) error {
		return snoozeIfAsked(s.Platforms.Reconcile(ctx, job.Args.BusinessID, job.Args.Type))
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.VerifyTarget]) error {
		return snoozeIfAsked(s.Platforms.VerifyTarget(ctx, job.Args))
	})
}

// snoozeIfAsked turns a known wait into a snooze, which uses up no attempt.
func snoozeIfAsked(err error) error {
	if later, ok := errors.AsType[platformaccess.RetryAfter](err); ok {
		return river.JobSnooze(later.Wait)
	}
	return err
}
