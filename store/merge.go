package store

import (
	"context"
)

// MoveCustomer moves all rows of one customer to another, and deletes the first. If both
// have an account on a platform, that of toID is kept. The transaction must hold the locks
// of both customers and of the first one's purchases.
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
		`INSERT INTO merge_offers (business_id, customer_id, other_id, cause, dismissed)
			SELECT $1, CASE customer_id WHEN $2 THEN $3 ELSE customer_id END,
				CASE other_id WHEN $2 THEN $3 ELSE other_id END, cause, dismissed
			FROM merge_offers
			WHERE business_id = $1 AND $2 IN (customer_id, other_id) AND $3 NOT IN (customer_id, other_id)
			ON CONFLICT DO NOTHING`,
		`UPDATE linked_accounts SET owner_id = $3 WHERE business_id = $1 AND owner_id = $2
			AND type NOT IN (SELECT type FROM linked_accounts WHERE business_id = $1 AND owner_id = $3)`,
	}, businessID, fromID, toID)
	if err != nil {
		return err
	}
	// A login or a link for the old address must not give access to the kept customer's purchases.
	return tx.execAll(ctx, []string{
		"DELETE FROM portal_logins" + ownRows,
		"DELETE FROM sign_ins" + ownRows,
		"DELETE FROM linked_accounts WHERE business_id = $1 AND owner_id = $2",
		"DELETE FROM customers WHERE business_id = $1 AND id = $2",
	}, businessID, fromID)
}
