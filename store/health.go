package store

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// Undelivered counts the Pending and Failed grants that wait for one party. A Failed grant
// that names no party counts for the merchant.
type Undelivered struct {
	Awaiting domain.Party
	Grants   int64
	// OldestSeconds counts from the grant's last change of status, so retries do not reset it.
	OldestSeconds float64
}

// Backlog is one queue's jobs that are due and not started.
type Backlog struct {
	Queue         string
	Jobs          int64
	OldestSeconds float64
}

// AlertCount is the number of problems of one kind.
type AlertCount struct {
	Kind  string
	Count int64
}

// Wait counts the things of one kind, other than grants, that keep paying customers waiting.
type Wait struct {
	// Kind is "email", "event" or "files".
	Kind          string
	Count         int64
	OldestSeconds float64
}

// Health is what an operator watches, across businesses. Test mode is left out, except from Backlogs.
type Health struct {
	Undelivered []Undelivered
	Backlogs    []Backlog
	Troubles    []AlertCount
	Waits       []Wait
}

const inLiveMode = "business_id IN (SELECT id FROM businesses WHERE mode = 'live')"

// listWaits selects every kind of [Wait]. A failed event counts if it is newer than $1 seconds, as on Home.
// An unpaid checkout does not count.
const listWaits = `
	SELECT kind, count(since), coalesce(greatest(extract(epoch FROM now() - min(since)), 0), 0)::float8
	FROM unnest(ARRAY['email', 'event', 'files']) AS kind LEFT JOIN (
		SELECT 'email' AS kind, created_at AS since FROM mails
			WHERE status IN ('queued', 'failed') AND ` + inLiveMode + `
		UNION ALL SELECT 'event', received_at FROM events
			WHERE outcome IN ('received', 'waiting', 'failed') AND ` + inLiveMode + `
				AND (outcome <> 'failed' OR received_at > now() - make_interval(secs => $1))
				AND lacks->0->>'kind' IS DISTINCT FROM 'payment'
		UNION ALL SELECT 'files', missing_since FROM (` + missingFiles + ` AND ` + inLiveMode + `) f
		UNION ALL SELECT 'files', greatest(e.emptied_at, live.created_at)
			FROM (` + emptyEntitlements + ` AND ` + inLiveMode + `) e, LATERAL (
				SELECT created_at FROM grants
				WHERE business_id = e.business_id AND entitlement_id = e.id AND status <> 'Revoked' ORDER BY id LIMIT 1
			) live
			WHERE coalesce(e.config->>'instructions', '') = ''
	) AS waiting USING (kind) GROUP BY kind ORDER BY kind`

// ReadHealth reads only rows that are waiting or have failed, so its cost does not grow
// with the sales.
func (db *DB) ReadHealth(ctx context.Context) (h Health, err error) {
	h.Undelivered, err = collect[Undelivered](ctx, db.Pool, `
		SELECT party, count(since), coalesce(greatest(extract(epoch FROM now() - min(since)), 0), 0)::float8
		FROM unnest(ARRAY['customer', 'merchant', 'platform']) AS party LEFT JOIN (
			SELECT
				coalesce(nullif(awaiting, ''), CASE status WHEN 'Failed' THEN 'merchant' ELSE 'platform' END) AS party,
				CASE awaiting WHEN 'customer' THEN updated_at ELSE coalesce((
					SELECT max(at) FROM history h
					WHERE (h.business_id, h.purchase_id, h.grant_id) = (g.business_id, g.purchase_id, g.id)
						AND step LIKE 'grant.%'
				), created_at) END AS since
			FROM grants g WHERE status IN ('Pending', 'Failed') AND `+inLiveMode+`
		) AS waiting USING (party) GROUP BY party ORDER BY party`)
	if err == nil {
		h.Backlogs, err = collect[Backlog](ctx, db.Pool, `
			SELECT queue, count(id), coalesce(extract(epoch FROM now() - min(scheduled_at)), 0)::float8
			FROM (SELECT name AS queue FROM river_queue) AS queues FULL JOIN (
				SELECT queue, id, scheduled_at FROM river_job
				WHERE state IN ('available', 'retryable', 'scheduled') AND scheduled_at <= now()
			) AS due USING (queue) GROUP BY queue ORDER BY queue`)
	}
	if err == nil {
		h.Troubles, err = collect[AlertCount](ctx, db.Pool, `
			SELECT 'waiting_events', count(*) FROM events WHERE outcome = 'waiting' AND `+inLiveMode+`
			UNION ALL SELECT 'failed_events', count(*) FROM events WHERE outcome = 'failed' AND `+inLiveMode+`
			UNION ALL SELECT 'stuck_removals', count(*) FROM bindings WHERE trouble <> '' AND `+inLiveMode+`
			UNION ALL SELECT 'broken_connections', count(*) FROM connections
				WHERE trouble <> '' AND `+inLiveMode+`
			UNION ALL SELECT 'failing_sources', count(*) FROM sources
				WHERE deleted_at IS NULL AND catch_up_error <> '' AND `+inLiveMode+`
			UNION ALL SELECT 'missing_files', count(*) FROM (`+missingFiles+` AND `+inLiveMode+`) f
			UNION ALL SELECT 'unsent_emails', count(*) FROM mails
				WHERE status IN ('queued', 'failed') AND last_error <> '' AND `+inLiveMode+`
			UNION ALL SELECT 'failed_webhooks', count(*) FROM webhook_messages
				WHERE status = 'failed' AND `+inLiveMode)
	}
	if err == nil {
		h.Waits, err = collect[Wait](ctx, db.Pool, listWaits, domain.FailedEventAlertPeriod.Seconds())
	}
	if err != nil {
		return Health{}, fmt.Errorf("read the service's health: %w", err)
	}
	return h, nil
}

// Server describes PostgreSQL itself.
type Server struct {
	Version string
	// Durable is false if a setting lets a crash lose a commit.
	Durable bool
	Now     time.Time
}

// DescribeServer reads the server's version, settings and time. It works on an empty database.
func (db *DB) DescribeServer(ctx context.Context) (s Server, err error) {
	const sql = `SELECT split_part(current_setting('server_version'), ' ', 1),
		current_setting('fsync') = 'on' AND current_setting('synchronous_commit') <> 'off', clock_timestamp()`
	err = db.Pool.QueryRow(ctx, sql).Scan(&s.Version, &s.Durable, &s.Now)
	return s, err
}

// KeyCheck returns the check value of the database's secret key. Unlike
// [Queries.GetOrSetKeyCheck], it never sets one.
func (db *DB) KeyCheck(ctx context.Context) (check []byte, err error) {
	err = db.Pool.QueryRow(ctx, "SELECT key_check FROM instance").Scan(&check)
	return check, err
}

// NewestFiles returns the ids of the latest complete uploads that are in use, across businesses.
func (db *DB) NewestFiles(ctx context.Context, limit int) ([]domain.File, error) {
	const sql = `SELECT id, business_id FROM files WHERE sha256 <> '' AND unused_since IS NULL
		ORDER BY created_at DESC LIMIT $1`
	rows, err := db.Pool.Query(ctx, sql, limit)
	if err != nil {
		return nil, fmt.Errorf("list the newest files: %w", err)
	}
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (f domain.File, err error) {
		err = row.Scan(&f.ID, &f.BusinessID)
		return f, err
	})
}

// readyTimeout is how long [DB.Ready] waits, so that a load balancer gets an answer.
const readyTimeout = 5 * time.Second

// Ready fails unless the main pool answers, and an access check and a key check do too. The checks
// have connections of their own, so they can be stuck while everything else works.
func (db *DB) Ready(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, readyTimeout)
	defer cancel()
	if err := db.Pool.Ping(ctx); err != nil {
		return err
	}
	if _, err := db.CheckAccess(ctx, AccessQuestion{}); err != nil {
		return err
	}
	_, err := db.FindKey(ctx, KeyQuestion{})
	return err
}
