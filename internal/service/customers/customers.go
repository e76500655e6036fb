// Package customers manages customers' records and their sign-in to the portal.
package customers

import (
	"context"
	"fmt"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
)

// Service carries out the use cases.
type Service struct {
	DB        *store.DB
	Keyring   *secrets.Keyring
	Links     *links.Builder
	Now       domain.Clock
	Lifecycle *lifecycle.Service
}

// Patch is the fields of a customer to set.
type Patch struct {
	Email    domain.Patch[string]          `json:"email"`
	Name     domain.Patch[string]          `json:"name"`
	Phone    domain.Patch[string]          `json:"phone_number"`
	Metadata domain.Patch[domain.Metadata] `json:"metadata"`
}

func (p Patch) apply(c *domain.Customer, needsEmail bool) error {
	oldKey := domain.EmailKey(c.Email)
	p.Email.ApplyValue(&c.Email)
	p.Name.ApplyValue(&c.Name)
	p.Phone.Apply(&c.Phone)
	p.Metadata.Apply(&c.Metadata)
	c.Email = strings.TrimSpace(c.Email)
	// The stored key can be a legacy one: see [domain.StoredEmailKeys].
	if key := domain.EmailKey(c.Email); key != oldKey {
		c.EmailKey = key
	}
	c.Name = strings.TrimSpace(c.Name)
	problems := c.Check()
	if needsEmail {
		problems.Email("email", c.Email)
	}
	return problems.Err()
}

func addressTaken() error {
	return domain.Refuse(domain.KindConflict, "Another customer already has this e-mail address.").
		WithCode("CUSTOMER_ALREADY_EXISTS").OnField("email")
}

// Create adds a customer. Addresses are unique in a business, by [domain.EmailKey].
func (s *Service) Create(ctx context.Context, caller domain.Caller, fields Patch) (domain.Customer, error) {
	now := s.Now()
	customer := domain.Customer{
		ID:         domain.NewID(domain.PrefixCustomer),
		BusinessID: caller.BusinessID,
		CreatedAt:  now,
		UpdatedAt:  now,
	}
	if err := fields.apply(&customer, true); err != nil {
		return domain.Customer{}, err
	}
	// This uses a transaction so that the request's idempotency key is marked in the same commit.
	return customer, s.DB.InTx(ctx, func(tx *store.Tx) error {
		inserted, err := tx.InsertCustomer(ctx, store.InsertCustomerParams(customer))
		if err != nil {
			return fmt.Errorf("save the customer: %w", err)
		}
		if inserted == 0 {
			return addressTaken()
		}
		return nil
	})
}

// Update changes a customer. A new address ends every link and login from before it.
func (s *Service) Update(ctx context.Context, caller domain.Caller, id string, patch Patch) (domain.Customer, error) {
	updated, err := s.UpdateAndRedeliver(ctx, caller, id, patch, lifecycle.Redelivery{})
	return updated.Customer, err
}

// Updated is the result of [Service.UpdateAndRedeliver].
type Updated struct {
	Customer domain.Customer
	// AddressChanged is false for another spelling of the same mailbox.
	AddressChanged bool
	lifecycle.Redelivered
}

// UpdateAndRedeliver is [Service.Update]. If the address changes, the same commit also
// carries out the redelivery.
func (s *Service) UpdateAndRedeliver(
	ctx context.Context, caller domain.Caller, id string, patch Patch, redelivery lifecycle.Redelivery,
) (updated Updated, err error) {
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		old, purchases, err := lifecycle.LockCustomer(ctx, tx, caller.BusinessID, id)
		if err != nil {
			return err
		}
		customer := old
		if err := patch.apply(&customer, patch.Email.Value != nil); err != nil {
			return err
		}
		customer.UpdatedAt = s.Now()
		err = tx.UpdateCustomer(ctx, store.UpdateCustomerParams(customer))
		if store.IsDuplicate(err, "customers_by_email") {
			return addressTaken()
		}
		if err != nil {
			return err
		}
		updated = Updated{Customer: customer, AddressChanged: customer.EmailKey != old.EmailKey}
		if !updated.AddressChanged {
			return nil
		}
		if err := s.Lifecycle.RecordAddressChange(ctx, tx, caller, old, customer); err != nil {
			return err
		}
		updated.Redelivered, err = s.Lifecycle.Redeliver(ctx, tx, caller, purchases, redelivery)
		return err
	})
	return updated, err
}

// KeepApart dismisses the offer to merge two customers, for good.
func (s *Service) KeepApart(ctx context.Context, caller domain.Caller, firstID, secondID string) error {
	return s.DB.DismissMergeOffer(ctx, caller.BusinessID, firstID, secondID)
}

// refuseErased returns [domain.ErrCustomerErased] if the customer has been erased.
func refuseErased(ctx context.Context, tx *store.Tx, customer domain.Customer) error {
	erased, err := tx.IsErased(ctx, customer)
	if erased {
		return domain.ErrCustomerErased
	}
	return err
}
