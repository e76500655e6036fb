package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
)

// ScrubCustomer removes the data that identifies a customer from their own rows, except
// what a platform needs to remove their access. Repeating it is harmless.
func (q *Queries) ScrubCustomer(ctx context.Context, businessID, customerID string) error {
	return q.execAll(ctx, []string{
		`DELETE FROM sign_ins WHERE business_id = $1 AND (customer_id = $2 OR email_key IN (
			SELECT email_key FROM customers WHERE business_id = $1 AND id = $2 AND email_key <> ''
			UNION ALL SELECT alias FROM customer_aliases` + ownRows + "))",
		"DELETE FROM portal_logins" + ownRows,
		// Another customer's id may have reported this customer's address.
		`UPDATE customer_links l SET email = '', email_key = '', diverted = false,
				seen = jsonb_path_query_array(l.seen, '$[*] ? (@.key != $key)', jsonb_build_object('key', l.email_key))
			WHERE l.business_id IS NOT DISTINCT FROM $1 AND l.diverted AND l.email_key = ANY(ARRAY(
				SELECT email_key FROM customers WHERE business_id = $1 AND id = $2
				UNION ALL SELECT alias FROM customer_aliases` + ownRows + "))",
		"DELETE FROM purchase_buyers" + ownPurchases,
		"DELETE FROM customer_links" + ownRows,
		"DELETE FROM merge_offers WHERE business_id = $1 AND $2 IN (customer_id, other_id)",
		"DELETE FROM customer_aliases" + ownRows + " AND kind = 'email'",
		"DELETE FROM consents WHERE business_id = $1 AND grant_id IN " + ownGrantIDs,
		"DELETE FROM devices WHERE business_id = $1 AND key_id IN (SELECT key_id FROM grants" + ownRows + ")",
		"DELETE FROM access_uses WHERE business_id = $1 AND access_id IN (SELECT id FROM access" + ownRows + ")",
		"UPDATE access SET note = '', metadata = '{}'" + ownRows,
		// The external id of a direct issue is the merchant's idempotency key, which may be
		// an address.
		"UPDATE purchases SET external_id = id" + ownRows + " AND kind = 'direct'",
		"UPDATE mails SET last_error = '', status = CASE status WHEN 'sent' THEN status ELSE 'skipped' END" +
			ownPurchases,
		`UPDATE history SET snapshot = (snapshot::jsonb - 'error_message')::json,
			detail = CASE WHEN step IN ('purchase.reported', 'access.used') THEN detail ELSE '' END` + ownPurchases,
		"UPDATE history SET detail = ''" + ownRows + " AND purchase_id = ''",
		`UPDATE customers SET email = '', email_key = '', name = '', phone = '', metadata = '{}'
			WHERE business_id = $1 AND id = $2`,
	}, businessID, customerID)
}

// ScrubAttempts removes the responses to webhooks about a customer, because a response may
// repeat the customer's data.
func (q *Queries) ScrubAttempts(ctx context.Context, businessID, customerID string) error {
	return q.execAll(ctx, []string{
		`UPDATE webhook_attempts SET response = ''
			WHERE business_id = $1 AND message_id IN (SELECT id FROM webhook_messages` + ownPurchases + ")",
	}, businessID, customerID)
}

// ScrubJobs clears an erased customer from jobs. A mail server's error may contain their
// address, and a job that woke their events contains the provider's id. The number of a
// job's errors is kept, because it sets the backoff.
func (q *Queries) ScrubJobs(ctx context.Context, identifiers domain.ErasedIdentifiers) error {
	err := q.execAll(ctx, []string{`
		UPDATE river_job
		SET errors = ARRAY(SELECT failure || '{"error": "", "trace": ""}' FROM unnest(errors) AS failure)
		WHERE errors IS NOT NULL AND args ->> 'business_id' = $1 AND EXISTS (
			SELECT FROM unnest(errors) AS failure, unnest($2::text[]) AS address
			WHERE strpos(lower(failure ->> 'error'), lower(address)) > 0)`,
	}, identifiers.BusinessID, identifiers.Addresses)
	if err != nil {
		return err
	}
	return q.execAll(ctx, []string{`
		DELETE FROM river_job WHERE kind = $3 AND finalized_at IS NOT NULL AND args ->> 'business_id' = $1
			AND EXISTS (
				SELECT FROM unnest($2::text[]) AS wanted WHERE strpos(args ->> 'keys', ':' || wanted || '"') > 0)`,
	}, identifiers.BusinessID, identifiers.IDs, queue.WakeEvents{}.Kind())
}

// DeletePlatformAccounts deletes a customer's linked accounts and placements. A placement
// that another customer's grant is bound to stays.
func (tx *Tx) DeletePlatformAccounts(ctx context.Context, businessID, customerID string) error {
	return tx.execAll(ctx, []string{
		`DELETE FROM placements p WHERE business_id = $1
			AND (scope IN ` + ownGrantIDs + `
				OR (type, account_id) IN (SELECT type, account_id FROM linked_accounts` + ownAccounts + `))
			AND NOT EXISTS (SELECT FROM bindings WHERE business_id = $1 AND placement_id = p.id)`,
		"DELETE FROM linked_accounts" + ownAccounts,
	}, businessID, customerID)
}

// SweptEvent is a stored event that was searched for an erased customer.
type SweptEvent struct {
	ID string
	// Unsettled is set if the event is not applied yet, and Tells if it mentions the customer.
	Unsettled, Tells bool
}

// SweepEvents searches the next batch of events after an id. An event mentions the customer
// if it changed one of their purchases, or contains one of the texts as a whole JSON
// string.
func (q *Queries) SweepEvents(
	ctx context.Context, businessID, customerID string, texts []string, after string,
) ([]SweptEvent, error) {
	rows, err := q.db.Query(ctx, `
		SELECT id, outcome IN ('received', 'waiting'),
			id IN (SELECT event_id FROM history`+ownPurchases+`) OR EXISTS (
				SELECT FROM unnest($3::text[]) AS wanted
				WHERE lower(given_email COLLATE "C") = lower(wanted COLLATE "C")
					OR strpos(body, lower(encode(convert_to('"' || wanted || '"', 'UTF8'), 'escape') COLLATE "C")) > 0)
		FROM (
			SELECT id, outcome, given_email, lower(encode(payload, 'escape') COLLATE "C") AS body FROM events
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
