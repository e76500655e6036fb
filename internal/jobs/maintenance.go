package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/jobs/queue"
)

// periodicJobs lists all the periodic work. A run that fails is not retried, and waits for its next turn.
func periodicJobs(runOnStart bool) []*river.PeriodicJob {
	every := func(interval time.Duration, job river.JobArgs) *river.PeriodicJob {
		return river.NewPeriodicJob(river.PeriodicInterval(interval),
			func() (river.JobArgs, *river.InsertOpts) { return job, &river.InsertOpts{MaxAttempts: 1} },
			&river.PeriodicJobOpts{RunOnStart: runOnStart})
	}
	return []*river.PeriodicJob{
		every(30*time.Second, queue.UpdateTotals{}),
		every(15*time.Minute, queue.SendDigests{}),
		every(15*time.Minute, queue.MaintainSources{}),
		every(time.Hour, queue.ReconcileAll{}),
		every(time.Hour, queue.CleanUp{}),
		every(time.Hour, queue.CheckFiles{}),
	}
}

func (s Services) addMaintenanceWorkers(workers *river.Workers) {
	add(workers, func(ctx context.Context, _ *river.Job[queue.UpdateTotals]) error { return s.DB.UpdateTotals(ctx) })
	add(workers, func(ctx context.Context, job *river.Job[queue.PurgeFile]) error {
		return s.Catalog.PurgeFile(ctx, job.Args.BusinessID, job.Args.FileID)
	})
	add(workers, func(ctx context.Context, _ *river.Job[queue.CheckFiles]) error { return s.Catalog.CheckFiles(ctx) })
	add(workers, s.cleanUp)
}

func (s Services) cleanUp(ctx context.Context, _ *river.Job[queue.CleanUp]) error {
	now := s.Now()
	return errors.Join(
		s.DB.PruneLogins(ctx, now),
		s.Accounts.Prune(ctx),
		s.Lifecycle.PruneBulk(ctx),
		s.DB.PrunePortalLogins(ctx, now),
		// Sign-ins are counted for a day, to limit how many one address can ask for.
		s.DB.PruneSignIns(ctx, now.Add(-24*time.Hour)),
		s.DB.PruneRequests(ctx, now),
		s.Webhooks.Prune(ctx),
		s.Transfer.Prune(ctx),
		s.Catalog.PurgeUnusedFiles(ctx),
	)
}
