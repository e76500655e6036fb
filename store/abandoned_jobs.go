package store

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// JobRun is one attempt at a job, which the database has as running.
type JobRun struct {
	ID      int64
	Attempt int16
	// Runner names the copy of the service that took it.
	Runner string
}

// AnnounceRunner tells the other copies that a runner is alive, for as long as
// the lock is held. It returns nil while an earlier session of its own lingers.
func (db *DB) AnnounceRunner(ctx context.Context, runner string) (*Lock, error) {
	return db.TryLock(ctx, "runner "+runner)
}

// ListUnattendedJobs returns the running jobs of self, and those of every runner that is not announced.
func (db *DB) ListUnattendedJobs(ctx context.Context, self string) ([]JobRun, error) {
	rows, err := db.Pool.Query(ctx, `
		WITH held AS MATERIALIZED (
			SELECT classid::bigint << 32 | objid::bigint AS key FROM pg_locks
			WHERE locktype = 'advisory' AND granted AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
		)
		SELECT id, attempt, runner FROM river_job, LATERAL (SELECT attempted_by[cardinality(attempted_by)]) AS last (runner)
		WHERE state = 'running'
			AND (runner = $1 OR hashtextextended('runner ' || runner, 0) NOT IN (SELECT key FROM held)) AND runner IS NOT NULL`, self)
	if err != nil {
		return nil, fmt.Errorf("list the running jobs: %w", err)
	}
	return pgx.CollectRows(rows, pgx.RowToStructByPos[JobRun])
}

// RequeueJob makes a job ready again, unless that attempt has ended meanwhile.
// An interrupted attempt is never its last.
func (db *DB) RequeueJob(ctx context.Context, run JobRun) error {
	_, err := db.Pool.Exec(ctx, `
		UPDATE river_job SET state = 'available', max_attempts = greatest(max_attempts, attempt + 1)
		WHERE id = $1 AND attempt = $2 AND attempted_by[cardinality(attempted_by)] = $3 AND state = 'running'`, run.ID, run.Attempt, run.Runner)
	return err
}
