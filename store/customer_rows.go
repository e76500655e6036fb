package store

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
)

// The statements of this file take the business as $1 and the customer as $2.
const (
	ownRows      = " WHERE business_id = $1 AND customer_id = $2"
	ownPurchases = " WHERE business_id = $1 AND purchase_id IN (SELECT id FROM purchases" + ownRows + ")"
	ownGrantIDs  = "(SELECT id FROM grants" + ownRows + ")"
	ownAccounts  = " WHERE business_id = $1 AND owner_id = ANY(ARRAY" + ownGrantIDs + " || $2::text)"
)

func (q *Queries) execAll(ctx context.Context, statements []string, args ...any) error {
	for _, statement := range statements {
		if _, err := q.db.Exec(ctx, statement, args...); err != nil {
			return fmt.Errorf("%.40s: %w", statement, err)
		}
	}
	return nil
}

// MoveCustomer hands all that one customer has to another, and deletes the
// first. Where both have an account on a platform, the other's is kept. The
// transaction must hold both customers and the first one's purchases.
func (tx *Tx) MoveCustomer(ctx context.Context, businessID, fromID, toID string) error {
	const set = " SET customer_id = $3"
	err := tx.execAll(ctx, []string{
		"UPDATE history" + set + ownPurchases,
		"UPDATE history" + set + ownRows + " AND purchase_id = ''",
		"UPDATE purchases" + set + ownRows,
		"UPDATE access" + set + ownRows,
		"UPDATE grants" + set + ownRows,
		"UPDATE bulk_items" + set + ownRows,
		"UPDATE customer_links" + set + ownRows,
		"UPDATE customer_aliases" + set + ownRows,
		`UPDATE linked_accounts SET owner_id = $3 WHERE business_id = $1 AND owner_id = $2
			AND type NOT IN (SELECT type FROM linked_accounts WHERE business_id = $1 AND owner_id = $3)`,
	}, businessID, fromID, toID)
	if err != nil {
		return err
	}
	// A login or link of the old address must not open all that the other customer has.
	return tx.execAll(ctx, []string{
		"DELETE FROM portal_logins" + ownRows,
		"DELETE FROM sign_ins" + ownRows,
		"DELETE FROM linked_accounts WHERE business_id = $1 AND owner_id = $2",
		"DELETE FROM customers WHERE business_id = $1 AND id = $2",
	}, businessID, fromID)
}

// ScrubCustomer removes all that tells who a customer is from their own rows,
// except what a platform needs to remove them. Repeating it is harmless.
func (q *Queries) ScrubCustomer(ctx context.Context, businessID, customerID string) error {
	return q.execAll(ctx, []string{
		`DELETE FROM sign_ins WHERE business_id = $1 AND (customer_id = $2 OR email_key IN (
			SELECT email_key FROM customers WHERE business_id = $1 AND id = $2 AND email_key <> ''
			UNION ALL SELECT alias FROM customer_aliases` + ownRows + "))",
		"DELETE FROM portal_logins" + ownRows,
		"DELETE FROM customer_links" + ownRows,
		"DELETE FROM customer_aliases" + ownRows + " AND kind = 'email'",
		"DELETE FROM consents WHERE business_id = $1 AND grant_id IN " + ownGrantIDs,
		"DELETE FROM devices WHERE business_id = $1 AND key_id IN (SELECT key_id FROM grants" + ownRows + ")",
		"DELETE FROM access_uses WHERE business_id = $1 AND access_id IN (SELECT id FROM access" + ownRows + ")",
		"UPDATE access SET note = '', metadata = '{}'" + ownRows,
		// That of a direct issue is the merchant's idempotency key, which may be an address.
		"UPDATE purchases SET external_id = id" + ownRows + " AND kind = 'direct'",
		"UPDATE mails SET last_error = '', status = CASE status WHEN 'sent' THEN status ELSE 'skipped' END" + ownPurchases,
		`UPDATE history SET snapshot = (snapshot::jsonb - 'error_message')::json,
			detail = CASE WHEN step IN ('purchase.reported', 'access.used') THEN detail ELSE '' END` + ownPurchases,
		"UPDATE history SET detail = ''" + ownRows + " AND purchase_id = ''",
		"UPDATE customers SET email = '', email_key = '', name = '', phone = '', metadata = '{}' WHERE business_id = $1 AND id = $2",
	}, businessID, customerID)
}

// ScrubAttempts removes what endpoints answered to webhooks about a customer, which may echo them.
func (q *Queries) ScrubAttempts(ctx context.Context, businessID, customerID string) error {
	return q.execAll(ctx, []string{
		"UPDATE webhook_attempts SET response = '' WHERE business_id = $1 AND message_id IN (SELECT id FROM webhook_messages" + ownPurchases + ")",
	}, businessID, customerID)
}

// ScrubJobs clears an erased customer from jobs. A mail server's refusal may have
// their address, and a job that woke their events has the provider's id. The
// number of a job's errors stays, since it sets the backoff.
func (q *Queries) ScrubJobs(ctx context.Context, traces domain.ErasedIdentifiers) error {
	err := q.execAll(ctx, []string{`
		UPDATE river_job SET errors = ARRAY(SELECT failure || '{"error": "", "trace": ""}' FROM unnest(errors) AS failure)
		WHERE errors IS NOT NULL AND args ->> 'business_id' = $1 AND EXISTS (
			SELECT FROM unnest(errors) AS failure, unnest($2::text[]) AS address WHERE strpos(lower(failure ->> 'error'), lower(address)) > 0)`,
	}, traces.BusinessID, traces.Addresses)
	if err != nil {
		return err
	}
	return q.execAll(ctx, []string{`
		DELETE FROM river_job WHERE kind = $3 AND finalized_at IS NOT NULL AND args ->> 'business_id' = $1
			AND EXISTS (SELECT FROM unnest($2::text[]) AS sought WHERE strpos(args ->> 'keys', ':' || sought || '"') > 0)`,
	}, traces.BusinessID, traces.IDs, queue.WakeEvents{}.Kind())
}

// DeletePlatformAccounts forgets who a customer is on each platform. A
// placement that another customer's grant still calls for stays.
func (tx *Tx) DeletePlatformAccounts(ctx context.Context, businessID, customerID string) error {
	return tx.execAll(ctx, []string{
		`DELETE FROM placements p WHERE business_id = $1
			AND (scope IN ` + ownGrantIDs + " OR (type, account_id) IN (SELECT type, account_id FROM linked_accounts" + ownAccounts + `))
			AND NOT EXISTS (SELECT FROM bindings WHERE business_id = $1 AND placement_id = p.id)`,
		"DELETE FROM linked_accounts" + ownAccounts,
	}, businessID, customerID)
}

// SweptEvent is a stored event, and whether it tells of the customer sought.
type SweptEvent struct {
	ID               string
	Unsettled, Tells bool
}

// SweepEvents reads the next events after an id. One tells of a customer if it
// changed a purchase of theirs, or has one of the texts as a whole JSON string.
func (q *Queries) SweepEvents(ctx context.Context, businessID, customerID string, texts []string, after string) ([]SweptEvent, error) {
	rows, err := q.db.Query(ctx, `
		SELECT id, outcome IN ('received', 'waiting'), id IN (SELECT event_id FROM history`+ownPurchases+`) OR EXISTS (
			SELECT FROM unnest($3::text[]) AS sought
			WHERE lower(given_email) = lower(sought)
				OR strpos(body, lower(encode(convert_to('"' || sought || '"', 'UTF8'), 'escape'))) > 0)
		FROM (
			SELECT id, outcome, given_email, lower(encode(payload, 'escape')) AS body FROM events
			WHERE business_id = $1 AND id > $4 ORDER BY id LIMIT 1000
		) e`, businessID, customerID, texts, after)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowToStructByPos[SweptEvent])
}

// IsErased reports whether a customer has been erased.
func (q *Queries) IsErased(ctx context.Context, customer Customer) (bool, error) {
	if customer.Email != "" {
		return false, nil
	}
	_, err := q.GetErasure(ctx, customer.BusinessID, customer.ID)
	return Found(err)
}
