package store

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// A round trip costs more than most of our statements. This file lets ordinary queries
// share one. Each query function runs as a coroutine: it is paused when it sends its
// statement, the statements go out as one batch, and it resumes to read its result.
// PostgreSQL still runs the statements one after another, in the order given.

// Together runs the queries in one round trip, and returns the first error. Each may make
// at most one call on the [Queries] that it is given.
func (q *Queries) Together(ctx context.Context, queries ...func(*Queries) error) error {
	var p pipeline
	for _, query := range queries {
		p.add(query)
	}
	if p.batch.Len() == 0 {
		return p.err
	}
	results := q.db.SendBatch(ctx, &p.batch)
	p.resumeAll(results)
	return cmp.Or(p.err, results.Close())
}

// pipeline holds coroutines that are paused until the batch returns.
type pipeline struct {
	batch  pgx.Batch
	paused []*pausedQuery
	// err is the first error that any of them returned.
	err error
}

// add runs query until it sends its statement, and adds that statement to the batch.
func (p *pipeline) add(query func(*Queries) error) {
	s := &pausedQuery{batch: &p.batch}
	s.resume, s.stop = iter.Pull(func(pause func(struct{}) bool) {
		s.pause = pause
		err := query(New(batchedDB(s.await)))
		p.err = cmp.Or(p.err, err)
	})
	_, isPaused := s.resume()
	if isPaused {
		p.paused = append(p.paused, s)
	}
}

// resumeAll lets each query read its result and finish.
func (p *pipeline) resumeAll(results pgx.BatchResults) {
	for _, s := range p.paused {
		s.results = sharedResults{results}
		s.resume()
	}
	p.stopAll()
}

// stopAll ends the queries that are still paused.
func (p *pipeline) stopAll() {
	for _, s := range p.paused {
		s.stop()
	}
	p.paused = nil
}

type pausedQuery struct {
	batch   *pgx.Batch
	pause   func(struct{}) bool
	resume  func() (struct{}, bool)
	stop    func()
	results pgx.BatchResults
}

var (
	errSecondCall = errors.New("a query that shares a round trip made a second call")
	errAbandoned  = errors.New("the query was never sent")
)

func (s *pausedQuery) await(_ context.Context, own *pgx.Batch) pgx.BatchResults {
	if s.results != nil {
		return pgx.FailedBatchResults(own, errSecondCall)
	}
	s.batch.QueuedQueries = append(s.batch.QueuedQueries, own.QueuedQueries...)
	if !s.pause(struct{}{}) {
		return pgx.FailedBatchResults(own, errAbandoned)
	}
	return s.results
}

// sharedResults ignores Close, so the results stay open for the queries that follow.
type sharedResults struct{ pgx.BatchResults }

func (sharedResults) Close() error { return nil }

// batchedDB is a [DBTX] that wraps every statement in a batch, and calls itself to send it.
type batchedDB func(context.Context, *pgx.Batch) pgx.BatchResults

func (send batchedDB) SendBatch(ctx context.Context, batch *pgx.Batch) pgx.BatchResults {
	return send(ctx, batch)
}

func (send batchedDB) one(ctx context.Context, sql string, args []any) pgx.BatchResults {
	return send(ctx, &pgx.Batch{QueuedQueries: []*pgx.QueuedQuery{{SQL: sql, Arguments: args}}})
}

func (send batchedDB) Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error) {
	results := send.one(ctx, sql, args)
	tag, err := results.Exec()
	return tag, cmp.Or(err, results.Close())
}

func (send batchedDB) Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error) {
	results := send.one(ctx, sql, args)
	rows, err := results.Query()
	if err != nil {
		_ = results.Close()
		return rows, err
	}
	return &batchedRows{Rows: rows, results: results}, nil
}

func (send batchedDB) QueryRow(ctx context.Context, sql string, args ...any) pgx.Row {
	return batchedRow{send.one(ctx, sql, args)}
}

type batchedRow struct{ results pgx.BatchResults }

func (r batchedRow) Scan(into ...any) error {
	err := r.results.QueryRow().Scan(into...)
	if closeErr := r.results.Close(); closeErr != nil && (err == nil || IsMissing(err)) {
		return closeErr
	}
	return err
}

// batchedRows closes its batch after the last row.
type batchedRows struct {
	pgx.Rows
	results  pgx.BatchResults
	closeErr error
}

func (r *batchedRows) Next() bool {
	if r.Rows.Next() {
		return true
	}
	r.Close()
	return false
}

func (r *batchedRows) Close() {
	r.Rows.Close()
	r.closeErr = r.results.Close()
}

func (r *batchedRows) Err() error { return cmp.Or(r.Rows.Err(), r.closeErr) }
