package jobs

import (
	"context"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/mail"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/service/idempotency"
	"github.com/grantline/grantline/internal/service/importexport"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/internal/service/notify"
	"github.com/grantline/grantline/internal/service/platformaccess"
	"github.com/grantline/grantline/internal/service/webhooks"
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
	Platforms   *platformaccess.Service
	Transfer    *importexport.Service
	Idempotency *idempotency.Service
	// Outbox is read even when there is a mail server, for what was written before.
	Outbox mail.Outbox
	Now    domain.Clock
}

func (s Services) workers() *river.Workers {
	workers := river.NewWorkers()
	s.addInboxWorkers(workers)
	s.addLifecycleWorkers(workers)
	s.addErasureWorkers(workers)
	s.addPlatformWorkers(workers)
	s.addMailWorkers(workers)
	s.addMaintenanceWorkers(workers)
	add(workers, s.sendWebhooks)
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
