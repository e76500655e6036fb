package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/accounts"
	"github.com/grantline/grantline/internal/catalog"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/idempotency"
	"github.com/grantline/grantline/internal/inbox"
	"github.com/grantline/grantline/internal/lifecycle"
	"github.com/grantline/grantline/internal/notify"
	"github.com/grantline/grantline/internal/platforms"
	"github.com/grantline/grantline/internal/queue"
	"github.com/grantline/grantline/internal/transfer"
	"github.com/grantline/grantline/internal/webhooks"
	"github.com/grantline/grantline/store"
)

// Services is what the workers call.
type Services struct {
	DB          *store.DB
	Accounts    *accounts.Service
	Catalog     *catalog.Service
	Inbox       *inbox.Service
	Lifecycle   *lifecycle.Service
	Notify      *notify.Service
	Webhooks    *webhooks.Service
	Platforms   *platforms.Service
	Transfer    *transfer.Service
	Idempotency *idempotency.Service
	Now         domain.Clock
}

func (s Services) workers() *river.Workers {
	workers := river.NewWorkers()
	add(workers, func(ctx context.Context, job *river.Job[queue.ApplyEvent]) error {
		return s.Inbox.Apply(ctx, job.Args.BusinessID, job.Args.EventID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.WakeEvents]) error {
		return s.Inbox.Wake(ctx, job.Args.BusinessID, job.Args.Keys)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.SendDelivery]) error {
		return s.Notify.SendDelivery(ctx, job.Args.BusinessID, job.Args.MailID, job.Attempt >= job.MaxAttempts)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.SendSignIn]) error {
		return s.Notify.SendSignIn(ctx, job.Args.BusinessID, job.Args.SignInID)
	})
	add(workers, func(ctx context.Context, job *river.Job[queue.PurgeFile]) error {
		return s.Catalog.PurgeFile(ctx, job.Args.BusinessID, job.Args.FileID)
	})
	add(workers, s.settlePurchase)
	add(workers, s.sendWebhooks)
	add(workers, s.tidy)
	s.addTeamWorkers(workers)
	s.addPlatformWorkers(workers)
	s.addSourceWorkers(workers)
	s.addSupportWorkers(workers)
	s.addKeyWorkers(workers)
	return workers
}

// add registers a worker. A job whose subject no longer exists is done.
func add[Args river.JobArgs](workers *river.Workers, work func(context.Context, *river.Job[Args]) error) {
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[Args]) error {
		if err := work(ctx, job); domain.KindOf(err) != domain.KindNotFound {
			return err
		}
		return nil
	}))
}

func (s Services) settlePurchase(ctx context.Context, job *river.Job[queue.SettlePurchase]) error {
	next, err := s.Lifecycle.Settle(ctx, job.Args.BusinessID, job.Args.PurchaseID)
	if tooEarly := next != nil && next.Equal(job.Args.DueAt); err == nil && tooEarly {
		return river.JobSnooze(max(next.Sub(s.Now()), 0))
	}
	return err
}

func (s Services) tidy(ctx context.Context, _ *river.Job[queue.Tidy]) error {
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
