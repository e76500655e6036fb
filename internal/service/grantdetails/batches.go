package grantdetails

import (
	"context"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// batchSize is how many grants are read at a time from a list that may be very long.
const batchSize = 500

// Each calls visit with every grant that matches, newest first. It holds one batch at a time.
func (r *Reader) Each(
	ctx context.Context, businessID string, filter store.GrantFilter, visit func(domain.GrantDetails) error,
) error {
	page := store.Page{Limit: batchSize}
	for {
		grants, err := r.List(ctx, businessID, filter, page)
		if err != nil {
			return err
		}
		for _, grant := range grants {
			if err := visit(grant); err != nil {
				return err
			}
		}
		if len(grants) < batchSize {
			return nil
		}
		page.Before = grants[len(grants)-1].ID
	}
}

// ForMail returns the ids of an e-mail's grants that are still live, and the details that
// its text is written from. Once there are more than [domain.MaxKeysInMail] keys the text
// shows none, so the details then leave out the further seats of each entitlement.
func (r *Reader) ForMail(
	ctx context.Context, mail domain.Mail,
) (liveIDs []string, shown []domain.GrantDetails, err error) {
	type kind struct {
		productID, entitlementID string
		hasKey                   bool
	}
	seen := map[kind]bool{}
	keys := 0
	for ids := range slices.Chunk(slices.Sorted(slices.Values(mail.GrantIDs)), batchSize) {
		grants, err := r.GetAll(ctx, mail.BusinessID, ids)
		if err != nil {
			return nil, nil, err
		}
		for _, grant := range grants {
			if grant.Status == domain.GrantRevoked {
				continue
			}
			liveIDs = append(liveIDs, grant.ID)
			k := kind{grant.ProductID, grant.EntitlementID, grant.Key != nil}
			if !seen[k] || (k.hasKey && keys <= domain.MaxKeysInMail) {
				shown = append(shown, grant)
			}
			seen[k] = true
			if k.hasKey {
				keys++
			}
		}
	}
	return liveIDs, shown, nil
}
