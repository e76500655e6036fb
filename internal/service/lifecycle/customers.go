package lifecycle

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// findCustomer returns the id of the customer that an event names. It looks by our id, then
// by the provider's id, then by address, and creates a customer if there is none.
//
// It returns a wait reason for an unknown buyer without an address, and errErased for a
// buyer who was erased after boughtAt.
func (r *recorder) findCustomer(
	ctx context.Context, buyer domain.Buyer, boughtAt time.Time,
) (string, *domain.WaitReason, error) {
	if buyer.CustomerID != "" {
		customer, err := r.tx.GetCustomer(ctx, r.business.ID, buyer.CustomerID)
		if err == nil {
			err = refuseErasedCustomer(ctx, r.tx, customer)
		}
		if err == nil {
			return customer.ID, nil, lockCustomerShared(ctx, r.tx, r.business.ID, customer.ID)
		}
		if !store.IsMissing(err) && domain.KindOf(err) != domain.KindConflict {
			return "", nil, err
		}
	}
	provider := r.event.Provider.IDSpace()
	if buyer.ExternalID != "" {
		customer, err := r.tx.GetLinkedCustomer(ctx, r.business.ID, provider, buyer.ExternalID)
		if err == nil {
			err = lockCustomerShared(ctx, r.tx, r.business.ID, customer.ID)
		}
		if err == nil {
			return customer.ID, nil, r.completeCustomer(ctx, customer, buyer)
		}
		if !store.IsMissing(err) {
			return "", nil, err
		}
	}
	if buyer.Email == "" {
		if err := r.refuseErasedBuyer(ctx, buyer, boughtAt); err != nil {
			return "", nil, err
		}
		return "", buyer.WaitForAddress(), nil
	}

	id, err := r.findOrCreateByEmail(ctx, buyer, boughtAt)
	if err != nil {
		return "", nil, err
	}
	if buyer.ExternalID == "" {
		return id, nil, nil
	}
	linked, err := r.tx.LinkCustomer(ctx, r.business.ID, provider, buyer.ExternalID, id)
	if err != nil {
		return "", nil, fmt.Errorf("link the customer: %w", err)
	}
	if linked == 0 {
		return "", nil, store.ErrLostRace
	}
	r.result.Changed = true
	key := domain.WaitKey(domain.WaitForCustomer, provider, buyer.ExternalID)
	r.tx.Enqueue(queue.WakeEvents{BusinessID: r.business.ID, Keys: []string{key}})
	return id, nil, nil
}

// findOrCreateByEmail returns the id of the customer with the buyer's address, and
// creates one if there is none.
func (r *recorder) findOrCreateByEmail(ctx context.Context, buyer domain.Buyer, boughtAt time.Time) (string, error) {
	now := r.Now()
	customer := domain.Customer{
		ID: domain.NewID(domain.PrefixCustomer), BusinessID: r.business.ID,
		Email: buyer.Email, EmailKey: domain.EmailKey(buyer.Email), Name: buyer.Name, Phone: buyer.Phone,
		CreatedAt: now, UpdatedAt: now,
	}
	// The address may be free only because of a merge or an erasure. The insert waits for
	// one that is in progress, so it must come before the two reads.
	inserted, err := r.tx.InsertCustomer(ctx, store.InsertCustomerParams(customer))
	if err != nil {
		return "", fmt.Errorf("create the customer: %w", err)
	}
	if inserted == 0 {
		return r.lockByEmail(ctx, customer.EmailKey)
	}

	kept, err := r.tx.GetCustomerByFormerEmail(ctx, r.business.ID, customer.EmailKey)
	merged, err := store.Found(err)
	if err != nil {
		return "", fmt.Errorf("look for a merged customer: %w", err)
	}
	if merged {
		if err := lockCustomerShared(ctx, r.tx, r.business.ID, kept.ID); err != nil {
			return "", err
		}
		return kept.ID, r.tx.DeleteCustomer(ctx, r.business.ID, customer.ID)
	}

	err = r.refuseErasedBuyer(ctx, buyer, boughtAt)
	if errors.Is(err, errErased) {
		return "", cmp.Or(r.tx.DeleteCustomer(ctx, r.business.ID, customer.ID), err)
	}
	if err != nil {
		return "", err
	}
	return customer.ID, nil
}

// lockByEmail takes a shared lock on the customer who had the address a moment ago, and returns their id.
func (r *recorder) lockByEmail(ctx context.Context, emailKey string) (string, error) {
	customer, err := r.tx.GetCustomerByEmail(ctx, r.business.ID, emailKey)
	if store.IsMissing(err) {
		err = store.ErrLostRace
	}
	if err != nil {
		return "", fmt.Errorf("find the customer: %w", err)
	}
	return customer.ID, lockCustomerShared(ctx, r.tx, r.business.ID, customer.ID)
}

// completeCustomer gives an address to a customer known only by a provider's
// id. An address already on record is never replaced by an event.
func (r *recorder) completeCustomer(ctx context.Context, customer domain.Customer, buyer domain.Buyer) error {
	if customer.Email != "" || buyer.Email == "" {
		return nil
	}
	_, err := r.tx.GetCustomerByEmail(ctx, r.business.ID, domain.EmailKey(buyer.Email))
	taken, err := store.Found(err)
	if err != nil {
		return err
	}
	if taken {
		return nil
	}
	customer.Email, customer.EmailKey = buyer.Email, domain.EmailKey(buyer.Email)
	customer.UpdatedAt = r.Now()
	if customer.Name == "" {
		customer.Name = buyer.Name
	}
	return r.tx.UpdateCustomer(ctx, store.UpdateCustomerParams(customer))
}
