package store

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

const (
	troubleCases = 5
	// ofGrant is the customer and the subject of the grant g.
	ofGrant = `g.customer_id, (SELECT name FROM entitlements WHERE business_id = $1 AND id = g.entitlement_id) || ' for ' ||
		(SELECT coalesce(nullif(email, ''), nullif(name, ''), id) FROM customers WHERE business_id = $1 AND id = g.customer_id)`
)

// troubleQueries has, for each kind, the rows that are in trouble and the
// fields of a case, of a row t and its grant g. The rows come from a partial
// index, so what is well costs nothing. Causes come before what they cause.
var troubleQueries = []struct {
	kind         domain.AlertKind
	rows, fields string
}{
	{
		domain.AlertConnections,
		"SELECT *, '' AS grant_id, trouble_since AS since FROM connections WHERE business_id = $1 AND trouble_since IS NOT NULL",
		"t.type, '', t.type, t.trouble || ' ' || t.remedy, ''",
	},
	{
		domain.AlertSources,
		`SELECT id, provider, catch_up_error, '' AS grant_id, coalesce(caught_up_at, created_at) AS since FROM sources
		WHERE business_id = $1 AND deleted_at IS NULL AND catch_up_error <> ''`,
		"t.id, '', t.provider, t.catch_up_error, ''",
	},
	{
		// A pool that has a key gives it at once, so one that a sale waits for is empty.
		domain.AlertPools,
		`SELECT e.id, e.name, '' AS grant_id, w.created_at AS since FROM entitlements e, LATERAL (
			SELECT created_at FROM grants
			WHERE business_id = $1 AND entitlement_id = e.id AND status = 'Pending' AND (lapses_at IS NULL OR lapses_at > $2) ORDER BY id LIMIT 1
		) w WHERE e.business_id = $1 AND e.config->>'fulfillment_mode' = 'pool' AND e.deleted_at IS NULL`,
		"t.id, '', t.name, 'Sales wait for a key.', ''",
	},
	{
		// A platform is given a quarter of an hour, and a customer who has yet to connect is no trouble.
		domain.AlertUndelivered,
		`SELECT id AS grant_id, updated_at AS since FROM grants
		WHERE business_id = $1 AND (status = 'Failed' OR (status = 'Pending' AND awaiting <> 'customer'))
			AND (lapses_at IS NULL OR lapses_at > $2) AND (awaiting <> 'platform' OR updated_at < $2 - interval '15 minutes')
		ORDER BY updated_at`,
		"g.id, " + ofGrant + `, btrim(g.error_message || ' ' || g.remedy),
			CASE WHEN g.status = 'Failed' THEN 'failed' WHEN g.type = 'license_key' THEN 'key' ELSE g.awaiting END`,
	},
	{
		domain.AlertRemovals,
		"SELECT grant_id, trouble, remedy, coalesce(released_at, $2) AS since FROM bindings WHERE business_id = $1 AND trouble <> '' ORDER BY id",
		"g.id, " + ofGrant + ", t.trouble || ' ' || t.remedy, ''",
	},
	{
		// Nothing ends a failure, so it is shown for a week.
		domain.AlertEvents,
		`(SELECT id, type, cause, lacks, '' AS grant_id, received_at AS since FROM events WHERE business_id = $1 AND outcome = 'waiting' ORDER BY id LIMIT 100)
		UNION ALL SELECT * FROM (
			SELECT id, type, cause, lacks, '', received_at FROM events WHERE business_id = $1 AND outcome = 'failed' ORDER BY id DESC LIMIT 100
		) failed WHERE received_at > $2::timestamptz - interval '7 days'`,
		"t.id, '', t.type, t.cause, coalesce(t.lacks->0->>'kind', 'failed')",
	},
	{
		domain.AlertWebhooks,
		`SELECT e.id, e.url, m.id AS message_id, m.status, '' AS grant_id, m.created_at AS since FROM webhook_endpoints e, LATERAL (
			SELECT * FROM webhook_messages
			WHERE business_id = $1 AND endpoint_id = e.id AND (status = 'failed' OR (status = 'pending' AND attempts > 0)) ORDER BY id LIMIT 1
		) m WHERE e.business_id = $1 AND NOT e.disabled`,
		`t.id, '', t.url, coalesce((
			SELECT coalesce(nullif(error, ''), 'It answered with status ' || status_code || '.') FROM webhook_attempts
			WHERE business_id = $1 AND message_id = t.message_id ORDER BY id DESC LIMIT 1), ''), t.status`,
	},
	{
		domain.AlertMails,
		`SELECT grant_ids[1] AS grant_id, last_error, status, created_at AS since FROM mails
		WHERE business_id = $1 AND status IN ('queued', 'failed') AND last_error <> '' ORDER BY id`,
		"g.id, " + ofGrant + ", t.last_error, t.status",
	},
}

// ListAlerts returns each kind of trouble that a business has, oldest case first.
func (q *Queries) ListAlerts(ctx context.Context, businessID string, now time.Time) ([]domain.Alert, error) {
	var troubles []domain.Alert
	for _, query := range troubleQueries {
		trouble := domain.Alert{Kind: query.kind}
		rows, err := q.db.Query(ctx, fmt.Sprintf(`
			SELECT t.counted, %s, t.since
			FROM (SELECT *, count(*) OVER () AS counted FROM (%s LIMIT %d) found ORDER BY since LIMIT %d) t
			LEFT JOIN LATERAL (SELECT * FROM grants WHERE business_id = $1 AND id = t.grant_id LIMIT 1) g ON true
			WHERE $2::timestamptz IS NOT NULL ORDER BY t.since`, query.fields, query.rows, domain.MaxAlertCases, troubleCases), businessID, now)
		if err == nil {
			var c domain.AlertCase
			_, err = pgx.ForEachRow(rows, []any{&trouble.Count, &c.ID, &c.CustomerID, &c.Subject, &c.Cause, &c.State, &c.Since}, func() error {
				trouble.Cases = append(trouble.Cases, c)
				return nil
			})
		}
		if err != nil {
			return nil, fmt.Errorf("look for trouble with %s: %w", query.kind, err)
		}
		if len(trouble.Cases) > 0 {
			trouble.Since = trouble.Cases[0].Since
			troubles = append(troubles, trouble)
		}
	}
	return troubles, nil
}
