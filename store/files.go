package store

import (
	"context"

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
