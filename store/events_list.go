package store

import (
	"context"
	"strconv"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// EventFilter narrows a list of events. Zero fields match everything.
type EventFilter struct {
	SourceID string
	Outcome  domain.Outcome
	// Search is part of a type, an order's name, or the id of an event, a payment or a subscription.
	Search string
}

// findEvents finds the event types and the event ids that match a search. It skips through
// the index from one distinct value to the next, so its cost does not grow with the number
// of events.
const findEvents = `
WITH RECURSIVE types (type) AS (
    SELECT min(type) FROM events WHERE business_id = $1
    UNION ALL SELECT (SELECT min(e.type) FROM events e WHERE e.business_id = $1 AND e.type > t.type) FROM types t
        WHERE t.type IS NOT NULL
)
SELECT ARRAY(SELECT type FROM types WHERE type ILIKE $3), ARRAY(
    SELECT id FROM events WHERE business_id = $1 AND id = $2
    UNION SELECT id FROM events WHERE business_id IS NOT DISTINCT FROM $1 AND external_id = $2
    UNION SELECT h.event_id FROM purchases p JOIN history h ON h.business_id = p.business_id AND h.purchase_id = p.id
        WHERE p.business_id IS NOT DISTINCT FROM $1 AND p.external_id = $2
    UNION SELECT h.event_id FROM order_names n
        JOIN history h ON h.business_id = n.business_id AND h.purchase_id = n.purchase_id
        WHERE n.business_id = $1 AND n.name IN ($2, '#' || $2)
    EXCEPT SELECT NULL)`

func (q *Queries) eventQuery(ctx context.Context, businessID string, f EventFilter) (*listQuery, error) {
	l := listFrom("events t", businessID)
	whereSet(l, "t.source_id = ?", f.SourceID)
	if f.Search == "" {
		return l, nil
	}
	var types, ids []string
	err := q.db.QueryRow(ctx, findEvents, businessID, f.Search, containing(f.Search)).Scan(&types, &ids)
	if err != nil {
		return nil, err
	}
	if len(types) == 0 {
		return l.where("t.id = ANY(?)", ids), nil
	}
	return l.where("t.type = ANY(?) OR t.id = ANY(?)", types, ids), nil
}

// indexedOutcomes holds literal conditions for the rare outcomes, because a cached plan
// cannot use a partial index for a bound parameter.
var indexedOutcomes = map[domain.Outcome]string{
	domain.OutcomeReceived:  "t.outcome = 'received'",
	domain.OutcomeWaiting:   "t.outcome = 'waiting'",
	domain.OutcomeFailed:    "t.outcome = 'failed'",
	domain.OutcomeDuplicate: "t.outcome = 'duplicate'",
	domain.OutcomeIgnored:   "t.outcome = 'ignored'",
}

// ListEvents returns a page of events, newest first. It pages by [Page.Before].
func (q *Queries) ListEvents(
	ctx context.Context, businessID string, filter EventFilter, page Page,
) ([]domain.EventSummary, error) {
	l, err := q.eventQuery(ctx, businessID, filter)
	if err != nil {
		return nil, err
	}
	if condition, indexed := indexedOutcomes[filter.Outcome]; indexed {
		l.where(condition)
	} else {
		whereSet(l, "t.outcome = ?", filter.Outcome)
	}
	whereSet(l, "t.id < ?", page.Before)
	sql := l.sql("t.id, t.provider, t.type, t.outcome, t.cause, t.repeats, t.test, t.received_at") +
		" ORDER BY t.id DESC LIMIT nullif(" + l.bind(page.Limit) + ", 0)"
	rows, err := q.db.Query(ctx, sql, l.args...)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowToStructByName[domain.EventSummary])
}

// maxCountedEvents is the number of events up to which every outcome is counted.
const maxCountedEvents = 1000

// CountEvents counts the events that match, by outcome. It ignores the filter's outcome. If
// there are many, it counts only the waiting and the failed ones and complete is false, so
// the cost does not grow with the business.
func (q *Queries) CountEvents(
	ctx context.Context, businessID string, filter EventFilter,
) (totals map[domain.Outcome]int64, complete bool, err error) {
	l, err := q.eventQuery(ctx, businessID, filter)
	if err != nil {
		return nil, false, err
	}
	newest := l.sql("t.outcome") + " ORDER BY t.id DESC LIMIT " + strconv.Itoa(maxCountedEvents+1)
	totals, err = q.countOutcomes(ctx, newest, l.args)
	if err != nil {
		return totals, true, err
	}
	var all int64
	for _, count := range totals {
		all += count
	}
	if all <= maxCountedEvents {
		return totals, true, nil
	}
	l.where("t.outcome IN ('waiting', 'failed')")
	totals, err = q.countOutcomes(ctx, l.sql("t.outcome"), l.args)
	return totals, false, err
}

func (q *Queries) countOutcomes(ctx context.Context, outcomes string, args []any) (map[domain.Outcome]int64, error) {
	rows, err := q.db.Query(ctx, "SELECT outcome, count(*) FROM ("+outcomes+") found GROUP BY outcome", args...)
	if err != nil {
		return nil, err
	}
	totals := map[domain.Outcome]int64{}
	var outcome domain.Outcome
	var count int64
	_, err = pgx.ForEachRow(rows, []any{&outcome, &count}, func() error {
		totals[outcome] = count
		return nil
	})
	return totals, err
}
