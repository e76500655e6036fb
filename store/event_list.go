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
	// Search is part of a type, or the id of an event, a payment or a subscription.
	Search string
}

func (f EventFilter) query(businessID string) *listQuery {
	l := listFrom("events t", businessID)
	whereSet(l, "t.source_id = ?", f.SourceID)
	if f.Search != "" {
		l.where(`t.type ILIKE ? OR t.id = ? OR t.external_id = ? OR t.id IN (
			SELECT h.event_id FROM purchases p JOIN history h ON h.business_id = p.business_id AND h.purchase_id = p.id
			WHERE p.business_id = ? AND p.external_id = ?)`, containing(f.Search), f.Search, f.Search, businessID, f.Search)
	}
	return l
}

// ListEvents returns a page of events, newest first. It pages by [Page.Before].
func (q *Queries) ListEvents(ctx context.Context, businessID string, filter EventFilter, page Page) ([]domain.EventSummary, error) {
	l := filter.query(businessID)
	whereSet(l, "t.outcome = ?", filter.Outcome)
	whereSet(l, "t.id < ?", page.Before)
	sql := l.sql("t.id, t.provider, t.type, t.outcome, t.cause, t.repeats, t.test, t.received_at") +
		" ORDER BY t.id DESC LIMIT nullif(" + l.bind(page.Limit) + ", 0)"
	rows, err := q.db.Query(ctx, sql, l.args...)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowToStructByName[domain.EventSummary])
}

// countedEvents is the most events that are counted whatever their outcome.
const countedEvents = 1000

// CountEvents counts by outcome the events that the rest of the filter selects.
// Where there are many it counts only the waiting and the failed, so that the
// cost does not grow with the business, and complete is false.
func (q *Queries) CountEvents(ctx context.Context, businessID string, filter EventFilter) (totals map[domain.Outcome]int64, complete bool, err error) {
	l := filter.query(businessID)
	totals, err = q.countOutcomes(ctx, l.sql("t.outcome")+" ORDER BY t.id DESC LIMIT "+strconv.Itoa(countedEvents+1), l.args)
	var all int64
	for _, count := range totals {
		all += count
	}
	if err != nil || all <= countedEvents {
		return totals, true, err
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
	_, err = pgx.ForEachRow(rows, []any{&outcome, &count}, func() error { totals[outcome] = count; return nil })
	return totals, err
}
