package store

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
)

// FilesByEntitlement returns the files of each of the entitlements, in their order.
func (q *Queries) FilesByEntitlement(
	ctx context.Context, businessID string, entitlementIDs []string,
) (map[string][]domain.File, error) {
	files := map[string][]domain.File{}
	if len(entitlementIDs) == 0 {
		return files, nil
	}
	rows, err := q.ListAttachedFiles(ctx, businessID, entitlementIDs)
	for _, row := range rows {
		files[row.EntitlementID] = append(files[row.EntitlementID], row.File)
	}
	return files, err
}

// EachFileInUse calls visit for every attached file, across businesses, and stops at its first error.
func (q *Queries) EachFileInUse(ctx context.Context, visit func(domain.File) error) error {
	var last domain.File
	for {
		batch, err := q.ListFilesInUse(ctx, last.BusinessID, last.ID)
		if err != nil {
			return fmt.Errorf("list the files: %w", err)
		}
		if len(batch) == 0 {
			return nil
		}
		for _, file := range batch {
			if err := visit(file); err != nil {
				return err
			}
		}
		last = batch[len(batch)-1]
	}
}
