package importexport

import (
	"context"
	"math"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// jobDuration is how long one job imports before it queues the next.
const jobDuration = 10 * time.Second

// Start imports a file that was received. Repeating it changes nothing.
func (s *Service) Start(ctx context.Context, caller domain.Caller, id string, sendEmail bool) error {
	return s.withImport(ctx, caller.BusinessID, id, domain.ImportPreview, func(tx *store.Tx, job *domain.Import) error {
		job.Status = domain.ImportRunning
		job.SendEmail = sendEmail
		job.StartedAt = new(s.Now())
		job.ActorKind, job.ActorName = caller.Actor.Kind, caller.Actor.Name
		job.ImportTally = domain.ImportTally{Total: job.Total}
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
	until := time.Now().Add(jobDuration)
	for more := true; more; {
		more = false
		err := s.withImport(ctx, businessID, id, domain.ImportRunning, func(tx *store.Tx, job *domain.Import) error {
			position, rows, err := s.firstBatch(ctx, tx.Queries, *job)
			if err != nil {
				return err
			}
			if err := s.Lifecycle.ImportRows(ctx, tx, *job, rows); err != nil {
				return err
			}
			job.Count(rows)
			switch {
			case len(rows) == 0 || job.Processed() == job.Total:
				job.Status = domain.ImportDone
				job.FinishedAt = new(s.Now())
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
	return s.withImport(ctx, businessID, id, domain.ImportRunning, func(tx *store.Tx, job *domain.Import) error {
		job.Status = domain.ImportFailed
		job.FinishedAt = new(s.Now())
		return tx.DeleteImportBatches(ctx, businessID, id, math.MaxInt32)
	})
}

// withImport locks an import, lets fn change it, and saves it. It does nothing unless the
// import has the given status.
func (s *Service) withImport(
	ctx context.Context, businessID, id string, status domain.ImportStatus, fn func(*store.Tx, *domain.Import) error,
) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		job, err := tx.LockImport(ctx, businessID, id)
		if err != nil {
			return store.OrNotFound(err, "import")
		}
		if job.Status != status {
			return nil
		}
		if err := fn(tx, &job); err != nil {
			return err
		}
		return tx.SaveImport(ctx, job)
	})
}
