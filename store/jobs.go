package store

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// JobRun is one attempt at a job that the database lists as running.
type JobRun struct {
	ID      int64
	Attempt int16
	// Runner names the copy of the service that took it.
	Runner string
}

// AnnounceRunner takes the lock that shows the other copies that a runner is alive. It
// returns nil while an earlier session of the same runner still holds it.
func (db *DB) AnnounceRunner(ctx context.Context, runner string) (*Lock, error) {
	return db.TryLock(ctx, "runner "+runner)
}

// ListUnattendedJobs returns the running jobs of the runner self, and those of every runner
// that does not hold its lock.
func (db *DB) ListUnattendedJobs(ctx context.Context, self string) ([]JobRun, error) {
	rows, err := db.Pool.Query(ctx, `
		WITH held AS MATERIALIZED (
			SELECT classid::bigint << 32 | objid::bigint AS key FROM pg_locks
			WHERE locktype = 'advisory' AND granted
				AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
		)
		SELECT id, attempt, runner
		FROM river_job, LATERAL (SELECT attempted_by[cardinality(attempted_by)]) AS last (runner)
		WHERE state = 'running' AND runner IS NOT NULL
			AND (runner = $1 OR hashtextextended('runner ' || runner, 0) NOT IN (SELECT key FROM held))`, self)
	if err != nil {
		return nil, fmt.Errorf("list the running jobs: %w", err)
	}
	return pgx.CollectRows(rows, pgx.RowToStructByPos[JobRun])
}

// RequeueJob makes a job available again, unless that attempt has ended meanwhile. It
// always allows at least one more attempt.
func (db *DB) RequeueJob(ctx context.Context, run JobRun) error {
	_, err := db.Pool.Exec(ctx, `
		UPDATE river_job SET state = 'available', max_attempts = greatest(max_attempts, attempt + 1)
		WHERE id = $1 AND attempt = $2 AND attempted_by[cardinality(attempted_by)] = $3 AND state = 'running'`,
		run.ID, run.Attempt, run.Runner)
	return err
}
