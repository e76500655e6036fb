package store

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
)

// ListMergeOffers returns up to limit open offers: those about one customer, or all if customerID is "".
func (q *Queries) ListMergeOffers(
	ctx context.Context, businessID, customerID string, limit int32,
) ([]domain.MergeOffer, error) {
	rows, err := q.ListOpenMergeOffers(ctx, businessID, customerID, limit)
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	var ids []string
	for _, row := range rows {
		ids = append(ids, row.CustomerID, row.OtherID)
	}
	customers, err := q.GetCustomers(ctx, businessID, ids)
	if err != nil {
		return nil, err
	}
	byID := map[string]Customer{}
	for _, customer := range customers {
		byID[customer.ID] = customer
	}
	offers := make([]domain.MergeOffer, len(rows))
	for i, row := range rows {
		offers[i] = domain.MergeOffer{
			Customer: byID[row.CustomerID], Other: byID[row.OtherID], Cause: domain.MergeCause(row.Cause),
		}
	}
	return offers, nil
}
