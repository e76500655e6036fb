package jobs

import (
	"context"
	"time"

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

// add registers a worker. Any error that it returns is logged, and the job is retried.
func add[Args river.JobArgs](workers *river.Workers, work func(context.Context, *river.Job[Args]) error) {
	river.AddWorker(workers, river.WorkFunc(work))
}

// addLong is [add] for a job with a long step, such as writing all the grants of a purchase in
// one transaction. Cutting that short would only start it again, for ever. Its calls to other
// services have time limits of their own.
func addLong[Args river.JobArgs](workers *river.Workers, work func(context.Context, *river.Job[Args]) error) {
	river.AddWorker(workers, longWorker[Args]{river.WorkFunc(work)})
}

type longWorker[Args river.JobArgs] struct{ river.Worker[Args] }

// Timeout implements [river.Worker].
func (longWorker[Args]) Timeout(*river.Job[Args]) time.Duration { return longJobTimeout }

// unlessSubjectGone returns nil if a job failed with a not-found error because the row that it
// is about no longer exists. Otherwise it returns err. It reads that row with get to tell,
// since the error may be about any other row that the job needed.
func unlessSubjectGone[Row any](
	ctx context.Context, err error, get func(context.Context, string, string) (Row, error), businessID, id string,
) error {
	if domain.KindOf(err) != domain.KindNotFound && !store.IsMissing(err) {
		return err
	}
	_, getErr := get(ctx, businessID, id)
	if store.IsMissing(getErr) {
		return nil
	}
	return err
}
