package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// CountGrants counts the grants that match, by status. It ignores the filter's status. For
// a whole business or one entitlement it reads the stored totals, and corrects them for
// lapses that no job has saved yet.
func (q *Queries) CountGrants(
	ctx context.Context, businessID string, f GrantFilter, now time.Time,
) (domain.GrantTotals, error) {
	f.Status = ""
	l := f.query(businessID, now)
	lapsed := "t.lapses_at <= " + l.bind(now)
	sql := l.sql("CASE WHEN "+lapsed+" THEN 'Revoked' ELSE t.status END, count(*)") + " GROUP BY 1"
	if f == (GrantFilter{EntitlementID: f.EntitlementID}) {
		l.from = `(
			SELECT business_id, entitlement_id, status, grants FROM grant_totals
			UNION ALL SELECT business_id, entitlement_id, status, grants FROM grant_changes
			UNION ALL SELECT t.business_id, t.entitlement_id, moved.status, moved.grants
			FROM grants t, LATERAL (VALUES (t.status, -1::bigint), ('Revoked', 1)) AS moved (status, grants)
			WHERE ` + lapsed + `) t`
		sql = l.sql("t.status, sum(t.grants)::bigint") + " GROUP BY 1 HAVING sum(t.grants) <> 0"
	}
	rows, err := q.db.Query(ctx, sql, l.args...)
	if err != nil {
		return nil, err
	}
	totals := domain.GrantTotals{}
	var name domain.GrantStatus
	var count int64
	_, err = pgx.ForEachRow(rows, []any{&name, &count}, func() error {
		totals[name] = count
		return nil
	})
	return totals, err
}

// GrantDays returns the deliveries and revocations of each of the last days, in UTC, ending with today.
func (q *Queries) GrantDays(
	ctx context.Context, businessID string, now time.Time, count int,
) ([]domain.GrantDay, error) {
	const sql = `
		SELECT day - $2::date, coalesce(sum(grants) FILTER (WHERE status = 'Delivered'), 0)::bigint,
			coalesce(sum(grants) FILTER (WHERE status = 'Revoked'), 0)::bigint
		FROM (
			SELECT business_id, day, status, grants FROM grant_days
			UNION ALL SELECT business_id, day, status, grants FROM grant_changes
			UNION ALL SELECT business_id, arrival_day('Revoked', NULL, lapses_at), 'Revoked', 1 FROM grants
				WHERE lapses_at <= $3
		) t WHERE business_id = $1 AND day >= $2::date AND day < $2::date + $4::int GROUP BY day`
	first := now.UTC().Truncate(24*time.Hour).AddDate(0, 0, 1-count)
	rows, err := q.db.Query(ctx, sql, businessID, first, now, count)
	if err != nil {
		return nil, err
	}
	days := make([]domain.GrantDay, count)
	for i := range days {
		days[i].Day = first.AddDate(0, 0, i)
	}
	var i int
	var delivered, revoked int64
	_, err = pgx.ForEachRow(rows, []any{&i, &delivered, &revoked}, func() error {
		days[i].Delivered, days[i].Revoked = delivered, revoked
		return nil
	})
	return days, err
}

// UpdateTotals moves the changes to grants and access into their totals, across
// businesses. It is one statement, so a reader sees each change exactly once.
func (q *Queries) UpdateTotals(ctx context.Context) error {
	_, err := q.db.Exec(ctx, `
		WITH moved AS (DELETE FROM grant_changes RETURNING *),
		moved_access AS (DELETE FROM access_changes RETURNING *),
		access AS (
			INSERT INTO access_totals AS t
			SELECT business_id, product_id, origin, status, sum(amount) FROM moved_access
			GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4
			ON CONFLICT (business_id, product_id, origin, status) DO UPDATE SET amount = t.amount + excluded.amount
		),
		totals AS (
			INSERT INTO grant_totals AS t
			SELECT business_id, entitlement_id, status, sum(grants) FROM moved GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
			ON CONFLICT (business_id, entitlement_id, status) DO UPDATE SET grants = t.grants + excluded.grants
		)
		INSERT INTO grant_days AS d
		SELECT business_id, day, status, sum(grants) FROM moved WHERE day IS NOT NULL GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
		ON CONFLICT (business_id, day, status) DO UPDATE SET grants = d.grants + excluded.grants`)
	return err
}
