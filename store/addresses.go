package store

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
)

// FindCustomerByAddress returns the customer who has an address, or who had it before a
// merge. Of two customers with one mailbox, it prefers the one with the given spelling.
func (q *Queries) FindCustomerByAddress(ctx context.Context, businessID, address string) (Customer, error) {
	for _, key := range domain.StoredEmailKeys(address) {
		customer, err := q.GetCustomerByEmail(ctx, businessID, key)
		if !IsMissing(err) {
			return customer, err
		}
	}
	return q.GetCustomerByFormerEmail(ctx, businessID, domain.EmailKey(address))
}

// FindUserByAddress returns the user who has an address. Of two users with one mailbox, it
// prefers the one with the given spelling.
func (q *Queries) FindUserByAddress(ctx context.Context, address string) (user User, err error) {
	for _, key := range domain.StoredEmailKeys(address) {
		user, err = q.GetUserByEmail(ctx, key)
		if !IsMissing(err) {
			break
		}
	}
	return user, err
}
