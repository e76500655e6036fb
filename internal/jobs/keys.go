package jobs

import (
	"context"
	"errors"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/queue"
	"github.com/grantline/grantline/store"
)

// importAttempts is how often an import may fail, outages and restarts aside, before it is stopped.
const importAttempts = 8

func (s Services) addKeyWorkers(workers *river.Workers) {
	add(workers, func(ctx context.Context, job *river.Job[queue.ServePool]) error {
		return s.Lifecycle.ServePool(ctx, job.Args.BusinessID, job.Args.EntitlementID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.RunImport]) error {
		err := s.Transfer.Run(ctx, job.Args.BusinessID, job.Args.ImportID)
		if err != nil && job.Attempt >= importAttempts && ctx.Err() == nil && !store.IsUnavailable(err) {
			return errors.Join(err, s.Transfer.Stop(ctx, job.Args.BusinessID, job.Args.ImportID))
		}
		return err
	})
}
