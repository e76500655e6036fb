package lifecycle

import (
	"context"
	"fmt"
)

// keepsQuiet reports whether a grant is still on its way to a customer whom the
// merchant chose not to e-mail. What was put off, by a platform or an empty
// pool, then sends no e-mail either.
func (c *change) keepsQuiet(ctx context.Context, grantID string) (bool, error) {
	sale := c.ledger.Purchase.Facts.Sale
	if sale == nil || len(sale.Lines) == 0 || sale.Lines[0].Terms == nil || !sale.Lines[0].Terms.Quiet {
		return false, nil
	}
	known, err := c.tx.IsGrantKnownToCustomer(ctx, c.business.ID, c.ledger.Purchase.ID, grantID)
	if err != nil {
		return false, fmt.Errorf("read the history: %w", err)
	}
	return !known, nil
}
