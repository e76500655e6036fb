package lifecycle

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// lockCustomers takes exclusive locks on customers, and locks all purchases of the first
// one. It locks the purchases before the customers, as every transaction does. It then
// locks the purchases again, to include those created in between.
func lockCustomers(
	ctx context.Context, tx *store.Tx, businessID string, ids ...string,
) (map[string]domain.Customer, []domain.Purchase, error) {
	if _, err := tx.LockCustomerPurchases(ctx, businessID, ids[0]); err != nil {
		return nil, nil, fmt.Errorf("lock the purchases: %w", err)
	}
	customers, err := tx.LockCustomers(ctx, businessID, ids)
	if err != nil {
		return nil, nil, err
	}
	if len(customers) < len(ids) {
		return nil, nil, domain.NotFound("customer")
	}
	locked := map[string]domain.Customer{}
	for _, customer := range customers {
		locked[customer.ID] = customer
		err = errors.Join(err, refuseErasedCustomer(ctx, tx, customer))
	}
	if err != nil {
		return nil, nil, err
	}
	purchases, err := tx.LockCustomerPurchases(ctx, businessID, ids[0])
	return locked, purchases, err
}

// LockCustomer takes exclusive locks on a customer and all their purchases. It refuses an erased customer.
func LockCustomer(
	ctx context.Context, tx *store.Tx, businessID, id string,
) (domain.Customer, []domain.Purchase, error) {
	locked, purchases, err := lockCustomers(ctx, tx, businessID, id)
	return locked[id], purchases, err
}

// lockCustomerShared keeps a customer from being merged or erased until the transaction
// ends. Take it before giving the customer a purchase. If the customer has just been merged
// or erased, it returns [store.ErrLostRace], which restarts the transaction.
func lockCustomerShared(ctx context.Context, tx *store.Tx, businessID, customerID string) error {
	customer, err := tx.LockCustomerShared(ctx, businessID, customerID)
	if err == nil {
		err = refuseErasedCustomer(ctx, tx, customer)
	}
	if store.IsMissing(err) || domain.KindOf(err) == domain.KindConflict {
		return store.ErrLostRace
	}
	return err
}

// refuseErasedCustomer returns [domain.ErrCustomerErased] if the customer has been erased.
func refuseErasedCustomer(ctx context.Context, tx *store.Tx, customer domain.Customer) error {
	erased, err := tx.IsErased(ctx, customer)
	if erased {
		return domain.ErrCustomerErased
	}
	return err
}
