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

// findCustomer returns the id of the customer that a report names, for a purchase that has
// none yet. It looks by our id, then by the provider's id, then by address, and creates a
// customer if there is none. purchaseID is "" for a report that only says who a buyer is.
//
// It returns a wait reason for an unknown buyer without an address, and errErased for a
// buyer who was erased after the purchase.
func (r *recorder) findCustomer(
	ctx context.Context, purchaseID string, report domain.Report, facts domain.Facts,
) (string, *domain.WaitReason, error) {
	buyer := report.Buyer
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
	id, err := r.findLinkedCustomer(ctx, report, facts)
	if err != nil {
		return "", nil, err
	}
	if id == "" && buyer.Email == "" {
		if err := r.refuseErasedBuyer(ctx, buyer, r.boughtAt(report, facts)); err != nil {
			return "", nil, err
		}
		return "", buyer.WaitForAddress(), nil
	}
	if id == "" {
		id, err = r.linkNewBuyer(ctx, report, facts)
		if err != nil {
			return "", nil, err
		}
	}
	r.newPurchaseIDs = append(r.newPurchaseIDs, purchaseID)
	if purchaseID == "" || buyer.ExternalID == "" {
		return id, nil, nil
	}
	return id, nil, r.tx.SavePurchaseBuyer(ctx, r.business.ID, purchaseID, r.event.Provider.IDSpace(), buyer.ExternalID)
}

// linkNewBuyer returns the id of the customer with the buyer's address, and links the
// provider's id to them.
func (r *recorder) linkNewBuyer(ctx context.Context, report domain.Report, facts domain.Facts) (string, error) {
	buyer := report.Buyer
	id, created, err := r.findOrCreateByEmail(ctx, buyer, r.boughtAt(report, facts))
	if err != nil {
		return "", err
	}
	if buyer.ExternalID == "" {
		return id, nil
	}
	link := domain.CustomerLink{
		BusinessID: r.business.ID, Provider: r.event.Provider.IDSpace(), ExternalID: buyer.ExternalID, CustomerID: id,
		Seen: domain.SeenAddresses{},
	}
	if buyer.Email != r.event.GivenEmail {
		link.SetsAddress = created && !buyer.EmailIsOfOrder
		link.NoteAddress(buyer.Email, buyer.At, max(report.AddressEvidence(facts, true), domain.EvidenceWeak))
	}
	linked, err := r.tx.InsertCustomerLink(ctx, store.InsertCustomerLinkParams(link))
	if err != nil {
		return "", fmt.Errorf("link the customer: %w", err)
	}
	if linked == 0 {
		return "", store.ErrLostRace
	}
	r.result.Changed = true
	key := domain.WaitKey(domain.WaitForCustomer, link.Provider, link.ExternalID)
	r.tx.Enqueue(queue.WakeEvents{BusinessID: r.business.ID, Keys: []string{key}})
	return id, nil
}

// findOrCreateByEmail returns the id of the customer with the buyer's address, and
// creates one if there is none.
func (r *recorder) findOrCreateByEmail(
	ctx context.Context, buyer domain.Buyer, boughtAt time.Time,
) (id string, created bool, err error) {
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
		return "", false, fmt.Errorf("create the customer: %w", err)
	}
	if inserted == 0 {
		id, err := r.lockHolder(ctx, buyer.Email)
		return id, false, err
	}

	kept, err := r.tx.GetCustomerByFormerEmail(ctx, r.business.ID, customer.EmailKey)
	merged, err := store.Found(err)
	if err != nil {
		return "", false, fmt.Errorf("look for a merged customer: %w", err)
	}
	if merged {
		if err := lockCustomerShared(ctx, r.tx, r.business.ID, kept.ID); err != nil {
			return "", false, err
		}
		return kept.ID, false, r.tx.DeleteCustomer(ctx, r.business.ID, customer.ID)
	}

	err = r.refuseErasedBuyer(ctx, buyer, boughtAt)
	if errors.Is(err, errErased) {
		return "", false, cmp.Or(r.tx.DeleteCustomer(ctx, r.business.ID, customer.ID), err)
	}
	if err != nil {
		return "", false, err
	}
	return customer.ID, true, nil
}

// lockHolder returns the id of the customer who had an address a moment ago, and takes a
// shared lock on them. Of two with one mailbox, it picks the one whom a sign-in finds.
func (r *recorder) lockHolder(ctx context.Context, address string) (string, error) {
	for _, key := range domain.StoredEmailKeys(address) {
		holder, err := r.tx.LockCustomerByEmailShared(ctx, r.business.ID, key)
		if err == nil {
			return holder.ID, nil
		}
		if !store.IsMissing(err) {
			return "", fmt.Errorf("find the customer: %w", err)
		}
	}
	return "", store.ErrLostRace
}
