package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/riverqueue/river"
)

// Tx is one transaction. Make no network call while it is open.
type Tx struct {
	*Queries
	conn *pgx.Conn
	// begun is nil until the first round trip, which also sends BEGIN.
	begun pgx.Tx
	later pipeline
	jobs  []river.InsertManyParams
}

// Enqueue adds jobs that exist if and only if the transaction commits.
func (tx *Tx) Enqueue(jobs ...river.JobArgs) {
	for _, job := range jobs {
		tx.jobs = append(tx.jobs, river.InsertManyParams{Args: job})
	}
}

// Later defers a write to the start of the transaction's next round trip. write may make
// one call on the [Queries] that it is given, with values that do not change afterwards. If
// it fails, every later query and the commit return its error, prefixed with name.
func (tx *Tx) Later(name string, write func(*Queries) error) {
	tx.later.add(func(q *Queries) error {
		if err := write(q); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	})
}

// Flush sends the deferred writes now, for a caller that needs their result.
func (tx *Tx) Flush(ctx context.Context) error {
	if len(tx.later.paused) == 0 {
		return tx.later.err
	}
	return tx.send(ctx, &pgx.Batch{}).Close()
}

// send makes one round trip: BEGIN if it is the first, the deferred writes, and then own.
// It returns the results of own.
func (tx *Tx) send(ctx context.Context, own *pgx.Batch) pgx.BatchResults {
	if tx.later.err != nil {
		return pgx.FailedBatchResults(own, tx.later.err)
	}
	var batch pgx.Batch
	if tx.begun == nil {
		batch.BeginTx(pgx.TxOptions{})
	}
	batch.QueuedQueries = append(batch.QueuedQueries, tx.later.batch.QueuedQueries...)
	batch.QueuedQueries = append(batch.QueuedQueries, own.QueuedQueries...)
	tx.later.batch.QueuedQueries = nil
	results := tx.conn.SendBatch(ctx, &batch)
	if tx.begun == nil {
		tx.begun = results.Tx()
		_, tx.later.err = results.Exec()
	}
	tx.later.resumeAll(results)
	if tx.later.err != nil {
		_ = results.Close()
		return pgx.FailedBatchResults(own, tx.later.err)
	}
	return results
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
	conn, err := db.Pool.Acquire(ctx)
	if err != nil {
		return err
	}
	// The pool closes a connection that comes back still in a transaction.
	defer conn.Release()
	tx := &Tx{conn: conn.Conn()}
	tx.Queries = New(batchedDB(tx.send))
	defer func() {
		tx.later.stopAll()
		if tx.begun != nil {
			_ = tx.begun.Rollback(ctx)
		}
	}()

	if err := fn(tx); err != nil {
		return err
	}
	if err := tx.markClaim(ctx); err != nil {
		return err
	}
	if err := db.insertJobs(ctx, tx); err != nil {
		return fmt.Errorf("queue jobs: %w", err)
	}
	if err := tx.Flush(ctx); err != nil {
		return err
	}
	if tx.begun == nil {
		return nil
	}
	return tx.begun.Commit(ctx)
}

func (db *DB) insertJobs(ctx context.Context, tx *Tx) error {
	if len(tx.jobs) == 0 {
		return nil
	}
	if tx.begun == nil {
		if err := tx.send(ctx, &pgx.Batch{}).Close(); err != nil {
			return err
		}
	}
	_, err := db.jobs.InsertManyTx(ctx, jobsTx{Tx: tx.begun, db: tx.db}, tx.jobs)
	return err
}

// jobsTx is the transaction that River gets. Its statements also send our deferred writes.
type jobsTx struct {
	pgx.Tx
	db DBTX
}

func (j jobsTx) Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error) {
	return j.db.Exec(ctx, sql, args...)
}

func (j jobsTx) Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error) {
	return j.db.Query(ctx, sql, args...) //nolint:sqlclosecheck // the caller closes them
}
