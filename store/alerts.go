package store

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// emptyEntitlements selects the digital-files entitlements that have no file and no link, as e.
const emptyEntitlements = `
	SELECT * FROM entitlements e
	WHERE e.type = 'digital_files' AND e.deleted_at IS NULL AND coalesce(e.config->>'external_url', '') = ''
		AND NOT EXISTS (SELECT FROM entitlement_files WHERE business_id = e.business_id AND entitlement_id = e.id)`

// missingFiles selects the files that the store has lost, as f. A file of deleted entitlements
// counts only while one of them has a live grant.
const missingFiles = `
	SELECT * FROM files f WHERE f.missing_since IS NOT NULL AND EXISTS (
		SELECT FROM entitlement_files a
		JOIN entitlements e ON e.business_id = a.business_id AND e.id = a.entitlement_id
		WHERE a.business_id = f.business_id AND a.file_id = f.id AND (e.deleted_at IS NULL OR EXISTS (
			SELECT FROM grants WHERE business_id = e.business_id AND entitlement_id = e.id AND status = 'Delivered'
		))
	)`

// grantFailures counts the failed deliveries of the grant g since it was last delivered or revoked,
// and gives the time of the first. Keys and files cannot fail, so their history is not read.
const grantFailures = `
	SELECT count(*) AS count, min(at) AS first FROM history h
	WHERE g.type NOT IN ('license_key', 'digital_files')
		AND h.business_id = @business AND h.purchase_id = g.purchase_id AND h.grant_id = g.id
		AND h.step = 'grant.failed' AND h.id > (
			SELECT coalesce(max(id), 0) FROM history
			WHERE business_id = @business AND purchase_id = g.purchase_id AND grant_id = g.id
				AND step IN ('grant.delivered', 'grant.revoked')
		)`

// alertQueries selects the cases of each kind of alert. Every query returns the columns id,
// grant_id, name, message, remedy, status, response_status and since. It reads a partial
// index, so healthy rows cost nothing. A kind is listed before the kinds that it can cause.
var alertQueries = []struct {
	kind domain.AlertKind
	sql  string
}{
	// Unsent e-mail comes first, since it can affect every sale and the digest cannot report it.
	{domain.AlertMails, `
		SELECT grant_ids[1], grant_ids[1], '', last_error, '', status, NULL::int, created_at FROM mails
		WHERE business_id = @business AND status IN ('queued', 'failed') AND last_error <> '' ORDER BY id`},
	{domain.AlertConnections, `
		SELECT type, '', type, trouble, remedy, '', NULL::int, trouble_since FROM connections
		WHERE business_id = @business AND trouble_since IS NOT NULL`},
	{domain.AlertSources, `
		SELECT id, '', provider, catch_up_error, '', '', NULL::int, coalesce(caught_up_at, created_at) FROM sources
		WHERE business_id = @business AND deleted_at IS NULL AND catch_up_error <> ''`},
	// A later event or a new secret ends this alert.
	{domain.AlertRejections, `
		SELECT id, '', provider, '', '', '', NULL::int, rejected_at FROM sources s
		WHERE business_id = @business AND deleted_at IS NULL AND rejected_at > @failed_event_cutoff
			AND rejected_at > ALL (
				SELECT received_at FROM events
				WHERE business_id = @business AND source_id = s.id ORDER BY id DESC LIMIT 1
			)`},
	// A pool hands out a key as soon as it has one, so a pool with a waiting grant is empty.
	{domain.AlertPools, `
		SELECT e.id, '', e.name, '', '', '', NULL::int, waiting.created_at FROM entitlements e, LATERAL (
			SELECT created_at FROM grants
			WHERE business_id = @business AND entitlement_id = e.id AND status = 'Pending'
				AND (lapses_at IS NULL OR lapses_at > @now)
			ORDER BY id LIMIT 1
		) waiting
		WHERE e.business_id = @business AND e.config->>'fulfillment_mode' = 'pool' AND e.deleted_at IS NULL`},
	// The id is that of an entitlement that has the file, or empty if those are all deleted.
	{domain.AlertMissingFiles, `
		SELECT coalesce((
			SELECT min(e.id) FROM entitlement_files a
			JOIN entitlements e ON e.business_id = @business AND e.id = a.entitlement_id AND e.deleted_at IS NULL
			WHERE a.business_id = @business AND a.file_id = f.id
		), ''), '', f.name, f.business_id || '/' || f.id, '', '', NULL::int, f.missing_since
		FROM (` + missingFiles + ` AND f.business_id = @business) f ORDER BY f.missing_since`},
	{domain.AlertEmptyEntitlements, `
		SELECT e.id, '', e.name, '', '', CASE WHEN e.config->>'instructions' <> '' THEN 'instructions' ELSE '' END,
			NULL::int, greatest(e.emptied_at, live.created_at)
		FROM (` + emptyEntitlements + ` AND e.business_id = @business) e, LATERAL (
			SELECT created_at FROM grants
			WHERE business_id = @business AND entitlement_id = e.id AND status <> 'Revoked'
				AND (lapses_at IS NULL OR lapses_at > @now)
			ORDER BY id LIMIT 1
		) live
		WHERE coalesce(e.config->>'instructions', '') = ''
			OR NOT EXISTS (SELECT FROM dismissed_alerts WHERE business_id = @business AND subject_id = e.id)`},
	// Attaching an entitlement does not end this alert. Applying it to the existing customers does.
	{domain.AlertEmptyProducts, `
		SELECT p.id, '', p.name, '', '', CASE WHEN p.entitlement_ids <> '{}' THEN 'attached' ELSE '' END,
			NULL::int, sold.created_at
		FROM products p, LATERAL (
			SELECT created_at FROM access a
			WHERE business_id = @business AND product_id = p.id AND status = 'active' AND entitlement_ids = '{}'
				AND origin IN ('order', 'subscription') AND (lapses_at IS NULL OR lapses_at > @now)
			ORDER BY id LIMIT 1
		) sold
		WHERE p.business_id = @business AND p.bundled_product_ids = '{}'
			AND NOT EXISTS (SELECT FROM dismissed_alerts WHERE business_id = @business AND subject_id = p.id)`},
	// A grant that waits for the customer to connect an account raises no alert. One that is being
	// retried stays listed, and keeps its place by the time of its first failure.
	{domain.AlertUndelivered, `
		SELECT id, id, '', error_message, remedy, status, NULL::int, coalesce(failures.first, updated_at) AS since
		FROM (
			(SELECT *, true AS overdue FROM grants
			WHERE business_id = @business AND (status = 'Failed' OR (status = 'Pending' AND awaiting <> 'customer'))
				AND (lapses_at IS NULL OR lapses_at > @now)
				AND (awaiting <> 'platform' OR updated_at < @platform_cutoff)
			ORDER BY updated_at LIMIT 100)
			UNION ALL (SELECT *, false FROM grants
			WHERE business_id = @business AND status = 'Pending' AND awaiting <> 'customer' AND awaiting = 'platform'
				AND (lapses_at IS NULL OR lapses_at > @now) AND updated_at >= @platform_cutoff
			ORDER BY updated_at DESC LIMIT 100)
		) g, LATERAL (` + grantFailures + `) failures
		WHERE overdue OR failures.count > 0 ORDER BY since`},
	{domain.AlertRemovals, `
		SELECT grant_id, grant_id, '', trouble, remedy, '', NULL::int, coalesce(released_at, @now) FROM bindings
		WHERE business_id = @business AND trouble <> '' ORDER BY id`},
	{domain.AlertEvents, `
		SELECT id, '', type, cause, '', coalesce(lacks->0->>'kind', ''), NULL::int, received_at FROM (
			(SELECT id, type, cause, lacks, received_at FROM events
			WHERE business_id = @business AND outcome = 'waiting'
				AND (lacks->0->>'kind' IS DISTINCT FROM 'payment' OR received_at < @payment_cutoff)
			ORDER BY id LIMIT 100)
			UNION ALL SELECT * FROM (
				SELECT id, type, cause, lacks, received_at FROM events
				WHERE business_id = @business AND outcome = 'failed' ORDER BY id DESC LIMIT 100
			) failed WHERE received_at > @failed_event_cutoff
			UNION ALL SELECT * FROM (
				SELECT id, type, cause, lacks, received_at FROM events
				WHERE business_id = @business AND outcome = 'received' ORDER BY id LIMIT 100
			) received WHERE received_at < @platform_cutoff
		) unapplied`},
	// A replay sets a message's count of attempts to 0, so the next messages are judged by their last attempt.
	{domain.AlertWebhooks, `
		SELECT e.id, '', e.url, coalesce(attempt.error, ''), '', m.status, attempt.status_code, m.created_at
		FROM webhook_endpoints e CROSS JOIN LATERAL (
			(SELECT * FROM webhook_messages
			WHERE business_id = @business AND endpoint_id = e.id
				AND (status = 'failed' OR (status = 'pending' AND attempts > 0))
			ORDER BY id LIMIT 1)
			UNION ALL SELECT * FROM (
				SELECT * FROM webhook_messages
				WHERE business_id = @business AND endpoint_id = e.id AND status = 'pending' ORDER BY due_at LIMIT 20
			) next WHERE (
				SELECT coalesce(status_code, 0) NOT BETWEEN 200 AND 299 FROM webhook_attempts
				WHERE business_id = @business AND message_id = next.id ORDER BY id DESC LIMIT 1
			)
			ORDER BY id LIMIT 1
		) m LEFT JOIN LATERAL (
			SELECT error, status_code FROM webhook_attempts
			WHERE business_id = @business AND message_id = m.id ORDER BY id DESC LIMIT 1
		) attempt ON true
		WHERE e.business_id = @business AND NOT e.disabled`},
}

// oldestAlertCases counts the rows of one of the alertQueries, and returns the oldest
// with their grant, entitlement and customer.
const oldestAlertCases = `
	SELECT t.total, t.id, t.name, t.message, t.remedy, t.status, t.response_status, t.since,
		coalesce(g.entitlement_name, ''), coalesce(g.type, ''), coalesce(g.awaiting, ''),
		coalesce(g.customer_id, ''), coalesce(c.email, ''), coalesce(c.name, ''), failures.count
	FROM (
		SELECT *, count(*) OVER () AS total
		FROM (%s LIMIT %d) AS found (id, grant_id, name, message, remedy, status, response_status, since)
		ORDER BY since LIMIT %d
	) t
	LEFT JOIN LATERAL (
		SELECT id, purchase_id, type, awaiting, customer_id,
			(SELECT name FROM entitlements WHERE business_id = @business AND id = entitlement_id) AS entitlement_name
		FROM grants WHERE business_id = @business AND id = t.grant_id LIMIT 1
	) g ON true
	LEFT JOIN LATERAL (
		SELECT email, name FROM customers WHERE business_id = @business AND id = g.customer_id LIMIT 1
	) c ON true
	CROSS JOIN LATERAL (` + grantFailures + `) failures
	ORDER BY t.since`

// ListAlerts returns a business's alerts, each with its oldest case first. The time
// limits and the wording come from package domain.
func (q *Queries) ListAlerts(ctx context.Context, businessID string, now time.Time) ([]domain.Alert, error) {
	args := pgx.NamedArgs{
		"business":            businessID,
		"now":                 now,
		"platform_cutoff":     now.Add(-domain.PlatformAlertDelay),
		"payment_cutoff":      now.Add(-domain.PaymentAlertDelay),
		"failed_event_cutoff": now.Add(-domain.FailedEventAlertPeriod),
	}
	var alerts []domain.Alert
	for _, query := range alertQueries {
		alert, err := q.readAlert(ctx, query.kind, query.sql, args)
		if err != nil {
			return nil, fmt.Errorf("list the alerts about %s: %w", query.kind, err)
		}
		if len(alert.Cases) > 0 {
			alert.Since = alert.Cases[0].Since
			alerts = append(alerts, alert)
		}
	}
	return alerts, nil
}

func (q *Queries) readAlert(
	ctx context.Context, kind domain.AlertKind, cases string, args pgx.NamedArgs,
) (domain.Alert, error) {
	alert := domain.Alert{Kind: kind}
	sql := fmt.Sprintf(oldestAlertCases, cases, domain.MaxAlertCases, domain.ListedAlertCases)
	rows, err := q.db.Query(ctx, sql, args)
	if err != nil {
		return alert, err
	}
	var f domain.AlertFacts
	columns := []any{
		&alert.Count, &f.ID, &f.Name, &f.Message, &f.Remedy, &f.Status, &f.ResponseStatus, &f.Since,
		&f.EntitlementName, &f.GrantType, &f.Awaiting, &f.Customer.ID, &f.Customer.Email, &f.Customer.Name, &f.Failures,
	}
	_, err = pgx.ForEachRow(rows, columns, func() error {
		alert.Cases = append(alert.Cases, domain.NewAlertCase(kind, f))
		return nil
	})
	return alert, err
}
