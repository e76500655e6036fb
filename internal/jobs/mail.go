package jobs

import (
	"context"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/jobs/queue"
)

func (s Services) addMailWorkers(workers *river.Workers) {
	addLong(workers, func(ctx context.Context, job *river.Job[queue.SendDelivery]) error {
		err := s.Notify.SendDelivery(ctx, job.Args.BusinessID, job.Args.MailID, job.Attempt >= job.MaxAttempts)
		return unlessSubjectGone(ctx, err, s.DB.GetMail, job.Args.BusinessID, job.Args.MailID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.ResendFailedMails]) error {
		return s.Lifecycle.ResendFailedMailsAfter(ctx, job.Args.BusinessID, job.Args.AfterID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.SendSignIn]) error {
		return s.Notify.SendSignIn(ctx, job.Args.BusinessID, job.Args.SignInID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.SendInvitation]) error {
		return s.Notify.SendInvitation(ctx, job.Args.InvitationID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.SendPasswordReset]) error {
		return s.Notify.SendPasswordReset(ctx, job.Args.ResetID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.AlertConnection]) error {
		return s.Notify.SendConnectionAlert(ctx, job.Args.BusinessID, job.Args.Type)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.AlertOwner]) error {
		return s.Notify.AlertOwner(ctx, job.Args)
	})
	add(workers, func(ctx context.Context, _ *river.Job[queue.SendDigests]) error { return s.Notify.SendDigests(ctx) })
}
