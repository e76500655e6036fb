package store

import (
	"context"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// CustomerFilter narrows a list of customers. Zero fields match all.
type CustomerFilter struct {
	Email string
	// Name matches any part of the name, in any letter case.
	Name                   string
	CreatedFrom, CreatedTo *time.Time
}

// ListCustomers lists customers.
func (q *Queries) ListCustomers(
	ctx context.Context, businessID string, f CustomerFilter, page Page,
) ([]domain.Customer, error) {
	l := listFrom("customers t", businessID)
	if domain.EmailKey(f.Email) != "" {
		l.where("t.email_key = ANY(?) AND t.email_key <> ''", domain.StoredEmailKeys(f.Email))
	}
	whereSet(l, "t.name ILIKE ?", containing(f.Name))
	whereSet(l, "t.created_at >= ?", f.CreatedFrom)
	whereSet(l, "t.created_at <= ?", f.CreatedTo)
	return listPage[domain.Customer](ctx, q, l, page)
}
