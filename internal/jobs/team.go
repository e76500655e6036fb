package jobs

import (
	"context"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/queue"
)

func (s Services) addTeamWorkers(workers *river.Workers) {
	add(workers, func(ctx context.Context, job *river.Job[queue.SendInvitation]) error {
		return s.Notify.SendInvitation(ctx, job.Args.InvitationID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.SendPasswordReset]) error {
		return s.Notify.SendPasswordReset(ctx, job.Args.ResetID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.AdvanceBulkAction]) error {
		return s.Lifecycle.AdvanceBulk(ctx, job.Args.BusinessID, job.Args.ActionID)
	})
}
