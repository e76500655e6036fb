package store

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
)

// Import is the name that sqlc gives to the table.
type Import = domain.Import

// SaveImport writes the fields of an import that can change.
func (q *Queries) SaveImport(ctx context.Context, i domain.Import) error {
	lines, err := json.Marshal(NotNil(i.Errors))
	if err == nil {
		err = q.UpdateImport(ctx, UpdateImportParams{
			BusinessID:     i.BusinessID,
			ID:             i.ID,
			Status:         string(i.Status),
			SendEmail:      i.SendEmail,
			ActorKind:      string(i.ActorKind),
			ActorName:      i.ActorName,
			Total:          i.Total,
			Imported:       i.Imported,
			Skipped:        i.Skipped,
			Failed:         i.Failed,
			Errors:         lines,
			IgnoredColumns: NotNil(i.IgnoredColumns),
			StartedAt:      i.StartedAt,
			FinishedAt:     i.FinishedAt,
		})
	}
	if err != nil {
		return fmt.Errorf("save the import: %w", err)
	}
	return nil
}

// ListImports lists the imports whose file has arrived.
func (q *Queries) ListImports(ctx context.Context, businessID string, page Page) ([]domain.Import, error) {
	return listPage[domain.Import](ctx, q, listFrom("imports t", businessID).where("t.status <> 'receiving'"), page)
}

// WritePurchases saves new purchases in one round trip.
func (tx *Tx) WritePurchases(ctx context.Context, purchases []domain.Purchase) error {
	return runBatch(ctx, tx.InsertPurchases, purchases, func(p domain.Purchase) InsertPurchasesParams {
		return InsertPurchasesParams(p)
	})
}
