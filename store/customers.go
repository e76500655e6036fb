package store

import (
	"context"
	"fmt"
)

// Fragments that select one customer's rows. They take the business as $1 and the customer as $2.
const (
	ownRows      = " WHERE business_id = $1 AND customer_id = $2"
	ownPurchases = " WHERE business_id = $1 AND purchase_id IN (SELECT id FROM purchases" + ownRows + ")"
	ownGrantIDs  = "(SELECT id FROM grants" + ownRows + ")"
	ownAccounts  = " WHERE business_id = $1 AND owner_id = ANY(ARRAY" + ownGrantIDs + " || $2::text" +
		" || ARRAY(SELECT id FROM purchases" + ownRows + "))"
)

// execAll runs statements in order, each with the same arguments.
func (q *Queries) execAll(ctx context.Context, statements []string, args ...any) error {
	for _, statement := range statements {
		if _, err := q.db.Exec(ctx, statement, args...); err != nil {
			return fmt.Errorf("%.40s: %w", statement, err)
		}
	}
	return nil
}
