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

// findCustomer returns the customer that an event names: by our id, then by
// the provider's, then by address, creating one if need be. Someone who
// was erased after boughtAt is not created again: that is errErased.
func (r *recorder) findCustomer(ctx context.Context, buyer domain.Buyer, boughtAt time.Time) (string, *domain.WaitReason, error) {
	if buyer.CustomerID != "" {
		customer, err := r.tx.GetCustomer(ctx, r.business.ID, buyer.CustomerID)
		if err == nil {
			err = refuseErasedCustomer(ctx, r.tx, customer)
		}
		if err == nil {
			return customer.ID, nil, pin(ctx, r.tx, r.business.ID, customer.ID)
		}
		if !store.IsMissing(err) && domain.KindOf(err) != domain.KindConflict {
			return "", nil, err
		}
	}
	provider := r.event.Provider.IDSpace()
	if buyer.ExternalID != "" {
		customer, err := r.tx.GetLinkedCustomer(ctx, r.business.ID, provider, buyer.ExternalID)
		if err == nil {
			err = pin(ctx, r.tx, r.business.ID, customer.ID)
		}
		if err == nil {
			return customer.ID, nil, r.completeCustomer(ctx, customer, buyer)
		}
		if !store.IsMissing(err) {
			return "", nil, err
		}
	}
	if buyer.Email == "" {
		lack := &domain.WaitReason{Kind: domain.WaitForCustomer, Message: "The buyer’s e-mail address is not known yet."}
		if buyer.ExternalID != "" {
			lack.Refs = []string{buyer.ExternalID}
		}
		if err := r.refuseErased(ctx, buyer, boughtAt); err != nil {
			return "", nil, err
		}
		return "", lack, nil
	}

	id, err := r.customerWithAddress(ctx, buyer, boughtAt)
	if err != nil || buyer.ExternalID == "" {
		return id, nil, err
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

func (r *recorder) customerWithAddress(ctx context.Context, buyer domain.Buyer, boughtAt time.Time) (string, error) {
	now := r.Now()
	customer := domain.Customer{
		ID: domain.NewID(domain.PrefixCustomer), BusinessID: r.business.ID,
		Email: buyer.Email, EmailKey: domain.EmailKey(buyer.Email), Name: buyer.Name, Phone: buyer.Phone,
		CreatedAt: now, UpdatedAt: now,
	}
	// The address may be free because of a merge or an erasure. Inserting first waits for either.
	var inserted int64
	var kept domain.Customer
	var merged, erased bool
	err := r.tx.Together(ctx,
		func(q *store.Queries) (err error) {
			inserted, err = q.InsertCustomer(ctx, store.InsertCustomerParams(customer))
			return err
		},
		func(q *store.Queries) (err error) {
			kept, err = q.GetCustomerByFormerEmail(ctx, r.business.ID, customer.EmailKey)
			merged, err = store.Found(err)
			return err
		},
		func(q *store.Queries) error {
			_, err := q.FindErasure(ctx, r.business.ID, r.marksOf(buyer))
			erased, err = store.Found(err)
			return err
		})
	if err == nil && inserted == 0 {
		if customer, err = r.tx.GetCustomerByEmail(ctx, r.business.ID, customer.EmailKey); store.IsMissing(err) {
			err = store.ErrLostRace
		}
	}
	if err != nil {
		return "", fmt.Errorf("find or create the customer: %w", err)
	}
	if inserted == 0 {
		return customer.ID, pin(ctx, r.tx, r.business.ID, customer.ID)
	}

	if merged {
		err = pin(ctx, r.tx, r.business.ID, kept.ID)
	} else if erased {
		err = r.refuseErased(ctx, buyer, boughtAt)
	}
	if err == nil && !merged {
		return customer.ID, nil
	}
	if err != nil && !errors.Is(err, errErased) {
		return "", err
	}
	return kept.ID, cmp.Or(r.tx.DeleteCustomer(ctx, r.business.ID, customer.ID), err)
}

// completeCustomer gives an address to a customer known only by a provider's
// id. An address already on record is never replaced by an event.
func (r *recorder) completeCustomer(ctx context.Context, customer domain.Customer, buyer domain.Buyer) error {
	if customer.Email != "" || buyer.Email == "" {
		return nil
	}
	if _, err := r.tx.GetCustomerByEmail(ctx, r.business.ID, domain.EmailKey(buyer.Email)); !store.IsMissing(err) {
		return err
	}
	customer.Email, customer.EmailKey, customer.UpdatedAt = buyer.Email, domain.EmailKey(buyer.Email), r.Now()
	if customer.Name == "" {
		customer.Name = buyer.Name
	}
	return r.tx.UpdateCustomer(ctx, store.UpdateCustomerParams(customer))
}
