package importexport

import (
	"context"
	"math"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// stint is how long one job works before it hands over to the next.
const stint = 10 * time.Second

// Start imports a file that was received. Repeating it changes nothing.
func (s *Service) Start(ctx context.Context, caller domain.Caller, id string, sendEmail bool) error {
	return s.onImport(ctx, caller.BusinessID, id, domain.ImportPreview, func(tx *store.Tx, job *domain.Import) error {
		job.Status, job.SendEmail, job.StartedAt = domain.ImportRunning, sendEmail, new(s.Now())
		job.ActorKind, job.ActorName, job.ImportTally = caller.Actor.Kind, caller.Actor.Name, domain.ImportTally{Total: job.Total}
		tx.Enqueue(queue.RunImport{BusinessID: caller.BusinessID, ImportID: id})
		return nil
	})
}

// Discard deletes a file that was not started.
func (s *Service) Discard(ctx context.Context, caller domain.Caller, id string) error {
	if _, err := s.DB.GetImport(ctx, caller.BusinessID, id); err != nil {
		return store.OrNotFound(err, "import")
	}
	deleted, err := s.DB.DeleteUnstartedImport(ctx, caller.BusinessID, id)
	if err == nil && deleted == 0 {
		return domain.Refuse(domain.KindConflict, "This import has started, so it cannot be discarded.")
	}
	return err
}

// Run imports batches for a while, and queues itself again if any are left.
func (s *Service) Run(ctx context.Context, businessID, id string) error {
	for until, more := time.Now().Add(stint), true; more; {
		more = false
		err := s.onImport(ctx, businessID, id, domain.ImportRunning, func(tx *store.Tx, job *domain.Import) error {
			position, rows, err := s.firstBatch(ctx, tx.Queries, *job)
			if err != nil {
				return err
			}
			if err := s.Lifecycle.ImportRows(ctx, tx, *job, rows); err != nil {
				return err
			}
			switch job.Count(rows); {
			case len(rows) == 0 || job.Processed() == job.Total:
				job.Status, job.FinishedAt = domain.ImportDone, new(s.Now())
			case time.Now().After(until):
				tx.Enqueue(queue.RunImport{BusinessID: businessID, ImportID: id})
			default:
				more = true
			}
			return tx.DeleteImportBatches(ctx, businessID, id, position)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Stop ends a running import and deletes its remaining rows. What was imported stays.
func (s *Service) Stop(ctx context.Context, businessID, id string) error {
	return s.onImport(ctx, businessID, id, domain.ImportRunning, func(tx *store.Tx, job *domain.Import) error {
		job.Status, job.FinishedAt = domain.ImportFailed, new(s.Now())
		return tx.DeleteImportBatches(ctx, businessID, id, math.MaxInt32)
	})
}

// onImport changes an import under its lock, if it has that status.
func (s *Service) onImport(ctx context.Context, businessID, id string, status domain.ImportStatus, fn func(*store.Tx, *domain.Import) error) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		job, err := tx.LockImport(ctx, businessID, id)
		if err != nil || job.Status != status {
			return store.OrNotFound(err, "import")
		}
		if err := fn(tx, &job); err != nil {
			return err
		}
		return tx.SaveImport(ctx, job)
	})
}
