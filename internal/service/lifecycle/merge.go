package lifecycle

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// MergeCustomers moves everything from the customer mergedID to the customer keptID, and
// deletes the first. Its id, address and providers' ids refer to the kept customer from
// then on.
func (s *Service) MergeCustomers(ctx context.Context, caller domain.Caller, mergedID, keptID string) error {
	if mergedID == keptID {
		return domain.Refuse(domain.KindInvalid, "Choose two different customers.")
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		locked, _, err := lockCustomers(ctx, tx, caller.BusinessID, mergedID, keptID)
		if err != nil {
			return err
		}
		merged, kept := locked[mergedID], locked[keptID]
		mergedKey := domain.EmailKey(merged.Email)
		if merged.Email != "" && kept.Email != "" && mergedKey != domain.EmailKey(kept.Email) {
			// For the merged customer's purchases this is a change of address.
			if err := s.endLinks(ctx, tx, merged); err != nil {
				return err
			}
		}
		types, err := tx.ListCustomerGrantTypes(ctx, caller.BusinessID, mergedID)
		if err == nil {
			err = tx.MoveCustomer(ctx, caller.BusinessID, mergedID, keptID)
		}
		if err == nil {
			err = tx.SaveAlias(ctx, caller.BusinessID, domain.AliasID, mergedID, keptID)
		}
		if err == nil && merged.Email != "" && kept.Email != "" {
			err = tx.SaveAlias(ctx, caller.BusinessID, domain.AliasEmail, mergedKey, keptID)
		}
		if err == nil && mergedKey == domain.EmailKey(kept.Email) {
			// Of two customers with one mailbox, only one had its key.
			if merged.EmailKey == mergedKey {
				kept.EmailKey = mergedKey
			}
			if kept.EmailKey == mergedKey {
				err = tx.DeleteEmailAlias(ctx, caller.BusinessID, mergedKey, keptID)
			}
		}
		if err == nil {
			err = tx.PinCustomerAddress(ctx, []string{mergedKey, domain.EmailKey(kept.Email)}, caller.BusinessID, keptID)
		}
		if err == nil {
			kept = fillEmptyFields(kept, merged)
			kept.UpdatedAt = s.Now()
			err = tx.UpdateCustomer(ctx, store.UpdateCustomerParams(kept))
		}
		if err != nil {
			return fmt.Errorf("merge the customers: %w", err)
		}
		// The moved grants must use the kept customer's linked accounts, and the kept
		// customer's own grants must use a linked account that moved.
		for _, adapter := range s.Integrations {
			kind := adapter.Describe().Type
			if _, onPlatform := adapter.(integration.Platform); onPlatform && slices.Contains(types, kind) {
				tx.Enqueue(queue.PlaceGrants{BusinessID: caller.BusinessID, CustomerID: keptID, Type: kind})
			}
		}
		entry := domain.CustomerHistory(caller, keptID, domain.StepCustomerMerged, merged.Label(), s.Now())
		return tx.AppendHistory(ctx, entry)
	})
}

// fillEmptyFields returns the kept customer, with its empty fields and missing metadata
// taken from the merged one.
func fillEmptyFields(kept, merged domain.Customer) domain.Customer {
	kept.Email, kept.EmailKey = cmp.Or(kept.Email, merged.Email), cmp.Or(kept.EmailKey, merged.EmailKey)
	kept.Name = cmp.Or(kept.Name, merged.Name)
	kept.Phone = cmp.Or(kept.Phone, merged.Phone)
	both := domain.Metadata{}
	maps.Copy(both, merged.Metadata)
	maps.Copy(both, kept.Metadata)
	if len(both) <= domain.MaxMetadataPairs {
		kept.Metadata = both
	}
	return kept
}
