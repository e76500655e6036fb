package lifecycle

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// MergeCustomers gives all that one customer has to the one that is kept. The
// first one's id, address and providers' ids lead to the kept one from then on.
func (s *Service) MergeCustomers(ctx context.Context, caller domain.Caller, goneID, keptID string) error {
	if goneID == keptID {
		return domain.Refuse(domain.KindInvalid, "Choose two different customers.")
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		seized, _, err := seize(ctx, tx, caller.BusinessID, goneID, keptID)
		if err != nil {
			return err
		}
		gone, kept := seized[goneID], seized[keptID]
		types, err := tx.ListCustomerGrantTypes(ctx, caller.BusinessID, goneID)
		if err == nil {
			err = tx.MoveCustomer(ctx, caller.BusinessID, goneID, keptID)
		}
		if err == nil {
			err = tx.SaveAlias(ctx, caller.BusinessID, domain.AliasID, goneID, keptID)
		}
		if err == nil && gone.Email != "" && kept.Email != "" {
			err = tx.SaveAlias(ctx, caller.BusinessID, domain.AliasEmail, gone.EmailKey, keptID)
		}
		if err == nil {
			kept = filledFrom(kept, gone)
			kept.UpdatedAt = s.Now()
			err = tx.UpdateCustomer(ctx, store.UpdateCustomerParams(kept))
		}
		if err != nil {
			return fmt.Errorf("merge the customers: %w", err)
		}
		// The grants that moved follow the kept customer's linked accounts, and theirs an account that came along.
		for _, adapter := range s.Integrations {
			kind := adapter.Describe().Type
			if _, onPlatform := adapter.(integration.Platform); onPlatform && slices.Contains(types, kind) {
				tx.Enqueue(queue.PlaceGrants{BusinessID: caller.BusinessID, CustomerID: keptID, Type: kind})
			}
		}
		entry := domain.CustomerHistory(caller, keptID, domain.StepCustomerMerged, gone.Label(), s.Now())
		return tx.AppendHistory(ctx, entry)
	})
}

// filledFrom is the kept customer with what only the other had.
func filledFrom(kept, gone domain.Customer) domain.Customer {
	kept.Email, kept.EmailKey = cmp.Or(kept.Email, gone.Email), cmp.Or(kept.EmailKey, gone.EmailKey)
	kept.Name, kept.Phone = cmp.Or(kept.Name, gone.Name), cmp.Or(kept.Phone, gone.Phone)
	both := domain.Metadata{}
	maps.Copy(both, gone.Metadata)
	if maps.Copy(both, kept.Metadata); len(both) <= domain.MaxMetadataPairs {
		kept.Metadata = both
	}
	return kept
}

// seize locks customers against everyone, and all the purchases of the first.
// Purchases are locked before customers, as everywhere, and then again for
// those that were made meanwhile.
func seize(ctx context.Context, tx *store.Tx, businessID string, ids ...string) (map[string]domain.Customer, []domain.Purchase, error) {
	if _, err := tx.LockCustomerPurchases(ctx, businessID, ids[0]); err != nil {
		return nil, nil, fmt.Errorf("lock the purchases: %w", err)
	}
	customers, err := tx.SeizeCustomers(ctx, businessID, ids)
	if err != nil || len(customers) < len(ids) {
		return nil, nil, cmp.Or(err, error(domain.NotFound("customer")))
	}
	seized := map[string]domain.Customer{}
	for _, customer := range customers {
		seized[customer.ID], err = customer, errors.Join(err, refuseErasedCustomer(ctx, tx, customer))
	}
	if err != nil {
		return nil, nil, err
	}
	purchases, err := tx.LockCustomerPurchases(ctx, businessID, ids[0])
	return seized, purchases, err
}

// pin keeps a customer who is about to be given a purchase from being merged or
// erased until it commits. If that has just happened, the transaction starts again.
func pin(ctx context.Context, tx *store.Tx, businessID, customerID string) error {
	customer, err := tx.PinCustomer(ctx, businessID, customerID)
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
