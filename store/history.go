package store

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// timeline returns the newest of the history rows that the query rows selects, each with
// the name of its entitlement or product. In rows, $1 is the business, $2 the id to stay
// below, $3 the limit, and args follow from $4.
func (q *Queries) timeline(
	ctx context.Context, rows, businessID string, page Page, args ...any,
) ([]domain.TimelineEntry, error) {
	before, err := strconv.ParseInt(page.Before, 10, 64)
	if err != nil {
		before = math.MaxInt64
	}
	found, err := q.db.Query(ctx, `
		SELECT h.*, coalesce(
			(SELECT name FROM entitlements WHERE business_id = $1
				AND id = (SELECT entitlement_id FROM grants WHERE business_id = $1 AND id = h.grant_id)),
			(SELECT name FROM products WHERE business_id = $1
				AND id = (SELECT product_id FROM access WHERE business_id = $1 AND id = h.access_id)),
			'') AS subject
		FROM (`+rows+` ORDER BY id DESC LIMIT $3) h ORDER BY h.id DESC`,
		append([]any{businessID, before, page.Limit}, args...)...)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(found, pgx.RowToStructByName[domain.TimelineEntry])
}

// GrantTimeline returns the history of a grant, of each access that it has served, and of
// its purchase, newest first.
func (q *Queries) GrantTimeline(ctx context.Context, grant domain.Grant, page Page) ([]domain.TimelineEntry, error) {
	const ofPurchase = " FROM history WHERE business_id = $1 AND purchase_id = $4"
	return q.timeline(ctx, "SELECT *"+ofPurchase+` AND id < $2
		AND (grant_id = $5 OR (grant_id = '' AND (
			access_id = '' OR access_id IN (SELECT access_id`+ofPurchase+" AND grant_id = $5))))",
		grant.BusinessID, page, grant.PurchaseID, grant.ID)
}

// CustomerTimeline returns all that has happened to a customer, newest first.
func (q *Queries) CustomerTimeline(
	ctx context.Context, customer domain.Customer, page Page,
) ([]domain.TimelineEntry, error) {
	return q.timeline(ctx, `
		SELECT h.* FROM purchases p, LATERAL (
			SELECT * FROM history WHERE business_id = $1 AND purchase_id = p.id AND id < $2 ORDER BY id DESC LIMIT $3
		) h WHERE p.business_id = $1 AND p.customer_id = $4
		UNION ALL
		SELECT * FROM history WHERE business_id = $1 AND purchase_id = '' AND customer_id = $4 AND id < $2`,
		customer.BusinessID, page, customer.ID)
}

// AppendHistory adds entries in order, and gives each its id.
func (tx *Tx) AppendHistory(ctx context.Context, entries ...*domain.History) error {
	var batch pgx.Batch
	batchHistory(&batch, entries)
	return tx.sendBatch(ctx, &batch)
}

// batchHistory adds the inserts of history entries to a batch. Sending it sets their ids.
func batchHistory(batch *pgx.Batch, entries []*domain.History) {
	for _, e := range entries {
		params := InsertHistoryParams{
			BusinessID: e.BusinessID, CustomerID: e.CustomerID, PurchaseID: e.PurchaseID, AccessID: e.AccessID,
			GrantID: e.GrantID, EventID: e.EventID, Step: e.Step, Reason: e.Reason, Detail: e.Detail,
			ActorKind: e.ActorKind, ActorName: e.ActorName, Snapshot: e.Snapshot, At: e.At,
		}
		batch.Queue(insertHistory, arguments(params)...).QueryRow(func(row pgx.Row) error {
			if err := row.Scan(&e.ID); err != nil {
				return fmt.Errorf("append history: %w", err)
			}
			return nil
		})
	}
}
