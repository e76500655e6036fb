package store

import (
	"context"
	"time"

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

// EventSummary is an event without its payload, which may be megabytes.
type EventSummary struct {
	ID         string
	Provider   domain.Provider
	Type       string
	Outcome    domain.Outcome
	Cause      string
	Repeats    int32
	Test       bool
	ReceivedAt time.Time
}

// ListEvents returns a page of events, newest first. It pages by [Page.Before].
func (q *Queries) ListEvents(ctx context.Context, businessID string, filter EventFilter, page Page) ([]EventSummary, error) {
	l := listFrom("events t", businessID)
	whereSet(l, "t.source_id = ?", filter.SourceID)
	whereSet(l, "t.outcome = ?", filter.Outcome)
	whereSet(l, "t.id < ?", page.Before)
	if text := filter.Search; text != "" {
		l.where(`t.type ILIKE ? OR t.id = ? OR t.external_id = ? OR t.id IN (
			SELECT h.event_id FROM purchases p JOIN history h ON h.business_id = p.business_id AND h.purchase_id = p.id
			WHERE p.business_id = ? AND p.external_id = ?)`, containing(text), text, text, businessID, text)
	}
	sql := l.sql("t.id, t.provider, t.type, t.outcome, t.cause, t.repeats, t.test, t.received_at") +
		" ORDER BY t.id DESC LIMIT nullif(" + l.bind(page.Limit) + ", 0)"
	rows, err := q.db.Query(ctx, sql, l.args...)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowToStructByName[EventSummary])
}
