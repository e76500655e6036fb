package lifecycle

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// findLinkedCustomer returns the id of the customer who gets a new purchase of a provider's
// customer id, or "" if that id is not known. It first takes in the report's address.
func (r *recorder) findLinkedCustomer(ctx context.Context, report domain.Report, facts domain.Facts) (string, error) {
	found, err := r.followAddress(ctx, report, facts, report.AddressEvidence(facts, true))
	if err != nil {
		return "", err
	}
	if found == nil {
		return "", nil
	}
	if err := lockCustomerShared(ctx, r.tx, r.business.ID, found.CustomerID); err != nil {
		return "", err
	}
	// Until that lock, the customer could follow another id and leave this one behind.
	link, err := r.tx.GetCustomerLink(ctx, found.BusinessID, found.Provider, found.ExternalID)
	if err != nil {
		return "", fmt.Errorf("load the provider's customer: %w", err)
	}
	customer, err := r.tx.GetCustomer(ctx, r.business.ID, link.CustomerID)
	if err != nil {
		return "", fmt.Errorf("load the customer: %w", err)
	}
	if customer.Email == "" && !link.Diverted {
		return customer.ID, r.completeCustomer(ctx, customer, report.Buyer)
	}
	if facts.OnlyForSubscriptions() && (link.Diverted || len(link.Seen) > 1) {
		id, err := r.findSubscriber(ctx, facts.Subscriptions[0])
		if id != "" || err != nil {
			return id, err
		}
	}
	// A late sale stays with the address that it names.
	namesCustomer := report.Buyer.Email != "" && domain.EmailKey(report.Buyer.Email) == domain.EmailKey(customer.Email)
	if !link.Diverted || namesCustomer {
		return customer.ID, nil
	}
	return r.divert(ctx, link, report, facts)
}

// findSubscriber returns the id of the customer who has a subscription, or "", and takes a
// shared lock on them. It returns errErased if they have been erased.
func (r *recorder) findSubscriber(ctx context.Context, subscriptionID string) (string, error) {
	id, err := r.tx.GetSubscriberID(ctx, r.business.ID, subscriptionID, r.event.Provider.IDSpace())
	if store.IsMissing(err) {
		return "", nil
	}
	if err != nil {
		return "", fmt.Errorf("find the subscription’s customer: %w", err)
	}
	err = refuseErasedCustomer(ctx, r.tx, domain.Customer{BusinessID: r.business.ID, ID: id})
	if errors.Is(err, domain.ErrCustomerErased) {
		return "", errErased
	}
	if err != nil {
		return "", err
	}
	return id, lockCustomerShared(ctx, r.tx, r.business.ID, id)
}

// followAddressOfKnownPurchase takes in the address of a report whose purchase has its customer.
func (r *recorder) followAddressOfKnownPurchase(ctx context.Context, report domain.Report, facts domain.Facts) error {
	evidence := report.AddressEvidence(facts, false)
	if evidence == domain.EvidenceNone {
		return nil
	}
	_, err := r.followAddress(ctx, report, facts, evidence)
	return err
}

// followAddress notes the address that a provider reports for its customer id, and acts on
// a new one. It returns the id's link, or nil if there is none.
func (r *recorder) followAddress(
	ctx context.Context, report domain.Report, facts domain.Facts, evidence domain.AddressEvidence,
) (*domain.CustomerLink, error) {
	buyer := report.Buyer
	if buyer.ExternalID == "" {
		return nil, nil
	}
	link, err := r.tx.GetCustomerLink(ctx, r.business.ID, r.event.Provider.IDSpace(), buyer.ExternalID)
	if store.IsMissing(err) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("find the provider's customer: %w", err)
	}
	// Most events say nothing new, and take no lock.
	trial := link
	if buyer.Email == r.event.GivenEmail || !trial.NoteAddress(buyer.Email, buyer.At, evidence) {
		return &link, nil
	}
	link, err = r.tx.LockCustomerLink(ctx, link.BusinessID, link.Provider, link.ExternalID)
	if store.IsMissing(err) {
		err = store.ErrLostRace
	}
	if err != nil {
		return nil, fmt.Errorf("lock the provider's customer: %w", err)
	}

	before := link
	link.NoteAddress(buyer.Email, buyer.At, evidence)
	if domain.EmailKey(buyer.Email) != before.EmailKey {
		// An erased person's address is stored again only for a purchase made since.
		err := r.refuseErasedBuyer(ctx, domain.Buyer{Email: buyer.Email}, r.boughtAt(report, facts))
		if errors.Is(err, errErased) {
			return &before, nil
		}
		if err != nil {
			return nil, err
		}
	}
	if link.EmailKey != before.EmailKey {
		if err := r.moveOrDivert(ctx, &link, before.Email == ""); err != nil {
			return nil, err
		}
		if link.Diverted {
			if _, err := r.divert(ctx, link, report, facts); err != nil {
				return nil, err
			}
		}
	}
	return &link, r.tx.UpdateCustomerLink(ctx, store.UpdateCustomerLinkParams(link))
}

// moveOrDivert acts on a link's new address. Anyone can type anyone's address at a checkout,
// so the customer moves only if the address is free and all that they have came through this
// link. isFirst says that no earlier address of the link is on record.
func (r *recorder) moveOrDivert(ctx context.Context, link *domain.CustomerLink, isFirst bool) error {
	// This lock waits for any sale that is joining the customer by the old address.
	locked, err := r.tx.LockCustomers(ctx, r.business.ID, []string{link.CustomerID})
	if err != nil {
		return fmt.Errorf("lock the customer: %w", err)
	}
	customer := locked[0]
	holder, err := r.tx.FindCustomerByAddress(ctx, r.business.ID, link.Email)
	taken, err := store.Found(err)
	if err != nil {
		return fmt.Errorf("look up the address: %w", err)
	}
	if customer.Email == "" && !link.Diverted {
		// [recorder.completeCustomer] gives them this address.
		link.SetsAddress = !taken
		return nil
	}
	link.Diverted = false
	if holder.ID == customer.ID || link.EmailKey == domain.EmailKey(customer.Email) {
		return nil
	}
	if isFirst {
		former, err := r.tx.ListFormerAddresses(ctx, r.business.ID, customer.ID)
		if err != nil {
			return fmt.Errorf("list the former addresses: %w", err)
		}
		isReported := func(address string) bool { return domain.EmailKey(address) == link.EmailKey }
		if slices.ContainsFunc(former, isReported) {
			// The provider still has the address that the merchant corrected.
			return nil
		}
		// The customer's own address is older than any that is reported from now on.
		link.NoteAddress(customer.Email, time.Time{}, domain.EvidenceStrong)
	}
	shared, err := r.tx.HasPurchasesOfOtherBuyers(ctx, r.business.ID, customer.ID, link.Provider, link.ExternalID)
	if err != nil {
		return fmt.Errorf("look for other buyers: %w", err)
	}
	r.result.Changed = true
	if taken || shared || !link.SetsAddress {
		link.Diverted = true
		return nil
	}
	// The customer's other ids have bought nothing yet, and may be another person's.
	err = r.tx.DivertCustomerLinks(ctx, customer.Email, domain.EmailKey(customer.Email), r.business.ID, customer.ID)
	if err != nil {
		return fmt.Errorf("leave the other ids behind: %w", err)
	}
	link.MovedAt = new(r.Now())
	r.followed = new(*link)
	return r.setAddress(ctx, customer, link.Email)
}

// divert returns the id of the customer who has a diverted link's address. It creates one if
// there is none, and offers the merge.
func (r *recorder) divert(
	ctx context.Context, link domain.CustomerLink, report domain.Report, facts domain.Facts,
) (string, error) {
	buyer := domain.Buyer{Email: link.Email, Name: report.Buyer.Name, Phone: report.Buyer.Phone}
	id, _, err := r.findOrCreateByEmail(ctx, buyer, r.boughtAt(report, facts))
	if err != nil {
		return "", err
	}
	return id, r.offerMerge(ctx, link.CustomerID, id)
}

// lateAddressPurchases is how many of a customer's newest purchases can have overtaken their address.
const lateAddressPurchases = 20

// resendToNewAddress runs after an event's reports. If the customer has followed, it sends
// again the e-mails of the purchases that the event was about, and of those that were
// reported for a time after the change. They went to the old address, and their links have ended.
func (r *recorder) resendToNewAddress(ctx context.Context) error {
	if r.followed == nil || r.reading == SilentRevision {
		return nil
	}
	customer := domain.Customer{BusinessID: r.business.ID, ID: r.followed.CustomerID}
	newest, err := r.tx.ListPurchases(ctx, customer, true, store.Page{Limit: lateAddressPurchases})
	if err != nil {
		return fmt.Errorf("list the customer’s purchases: %w", err)
	}
	var ids []string
	for _, purchase := range newest {
		reportedAt := purchase.BoughtAt()
		if plan := purchase.Facts.Plan; plan != nil {
			reportedAt = plan.At
		}
		if !reportedAt.Before(*r.followed.EmailAt) {
			ids = append(ids, purchase.ID)
		}
	}
	for _, purchase := range r.result.Purchases {
		if purchase.CustomerID == customer.ID {
			ids = append(ids, purchase.ID)
		}
	}
	slices.Sort(ids)
	for _, id := range slices.Compact(ids) {
		if slices.Contains(r.newPurchaseIDs, id) {
			continue
		}
		if err := r.resendIfMailed(ctx, id); err != nil {
			return err
		}
	}
	return nil
}

func (r *recorder) resendIfMailed(ctx context.Context, purchaseID string) error {
	purchase, err := r.tx.LockPurchase(ctx, r.business.ID, purchaseID)
	if err != nil {
		return fmt.Errorf("lock the purchase: %w", err)
	}
	mails, err := r.tx.ListPurchaseMails(ctx, r.business.ID, purchaseID)
	if err != nil {
		return fmt.Errorf("list the purchase’s e-mails: %w", err)
	}
	if len(mails) == 0 {
		return nil
	}
	c, err := r.beginEventChange(ctx, purchase)
	if err != nil {
		return err
	}
	return c.redeliver(ctx, Redelivery{Resend: true}, &Redelivered{})
}

// separateAccounts gives some new purchases their own linked accounts, if their customer has
// only followed a provider to their address and the purchase came another way. Otherwise
// someone could move to a stranger's address, and receive the stranger's purchases in their
// own Discord account.
func separateAccounts(ctx context.Context, tx *store.Tx, businessID string, purchaseIDs ...string) error {
	if err := tx.SeparateAccounts(ctx, businessID, purchaseIDs); err != nil {
		return fmt.Errorf("keep the purchases from earlier linked accounts: %w", err)
	}
	return nil
}

// completeCustomer gives an address to a customer known only by a provider's id.
func (r *recorder) completeCustomer(ctx context.Context, customer domain.Customer, buyer domain.Buyer) error {
	if buyer.Email == "" {
		return nil
	}
	holder, err := r.tx.GetCustomerByEmail(ctx, r.business.ID, domain.EmailKey(buyer.Email))
	taken, err := store.Found(err)
	if err != nil {
		return err
	}
	if taken {
		return r.offerMerge(ctx, customer.ID, holder.ID)
	}
	customer.Name = cmp.Or(customer.Name, buyer.Name)
	_, err = r.saveAddress(ctx, customer, buyer.Email)
	return err
}

func (r *recorder) setAddress(ctx context.Context, old domain.Customer, address string) error {
	saved, err := r.saveAddress(ctx, old, address)
	if err != nil {
		return err
	}
	return r.recordAddressChange(ctx, r.tx, domain.Caller{BusinessID: r.business.ID, Actor: r.actor}, old, saved)
}

func (r *recorder) saveAddress(ctx context.Context, customer domain.Customer, address string) (domain.Customer, error) {
	customer.Email = address
	customer.EmailKey = domain.EmailKey(address)
	customer.UpdatedAt = r.Now()
	err := r.tx.UpdateCustomer(ctx, store.UpdateCustomerParams(customer))
	if store.IsDuplicate(err, "customers_by_email") {
		err = store.ErrLostRace
	}
	return customer, err
}

func (r *recorder) offerMerge(ctx context.Context, customerID, otherID string) error {
	if customerID == otherID {
		return nil
	}
	return r.tx.OfferMerge(ctx, r.business.ID, customerID, otherID, string(domain.MergeNewAddress))
}
