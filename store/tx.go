package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
)

// Tx is one transaction. Make no network call while it is open.
type Tx struct {
	*Queries
	jobs []river.InsertManyParams
	// laterErr is the first error of a write through the deprecated [Tx.Later].
	laterErr error
}

// Enqueue adds jobs that exist if and only if the transaction commits.
func (tx *Tx) Enqueue(jobs ...river.JobArgs) {
	for _, job := range jobs {
		tx.jobs = append(tx.jobs, river.InsertManyParams{Args: job})
	}
}

// ErrLostRace tells [DB.InTx] that another transaction changed the same rows first, and
// that a new attempt will see its work.
var ErrLostRace = errors.New("lost a race with another transaction")

const txAttempts = 5

// InTx commits what fn does, or none of it. After a deadlock or a lost race fn
// runs again, so it must not keep anything from an earlier run.
func (db *DB) InTx(ctx context.Context, fn func(*Tx) error) error {
	for attempt := 1; ; attempt++ {
		err := db.attempt(ctx, fn)
		if attempt == txAttempts || !isRetryable(err) {
			return err
		}
	}
}

func (db *DB) attempt(ctx context.Context, fn func(*Tx) error) error {
	return pgx.BeginFunc(ctx, db.Pool, func(pgxTx pgx.Tx) error {
		tx := &Tx{Queries: New(pgxTx)}
		if err := fn(tx); err != nil {
			return err
		}
		if tx.laterErr != nil {
			return tx.laterErr
		}
		if err := tx.markClaim(ctx); err != nil {
			return err
		}
		if len(tx.jobs) == 0 {
			return nil
		}
		if _, err := db.jobs.InsertManyTx(ctx, pgxTx, tx.jobs); err != nil {
			return fmt.Errorf("queue jobs: %w", err)
		}
		return nil
	})
}
