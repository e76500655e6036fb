package lifecycle

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// Issue is access given without a payment.
type Issue struct {
	CustomerID string
	// ExternalCustomer is used when CustomerID is empty. If it is unknown, a customer is created.
	ExternalCustomer ExternalCustomer
	// ProductID may be empty when Terms names entitlements.
	ProductID string
	Terms     domain.LineTerms
	Origin    domain.Origin
	// IdempotencyKey makes a repeat return the first result.
	IdempotencyKey string
	// OnRepeat, if set, is called when the key has been used for this issue before.
	OnRepeat func()
	// Quiet sends no delivery e-mail.
	Quiet bool

	// Deprecated: Use ExternalCustomer.
	ShopifyCustomerID string
}

// ExternalCustomer names a customer by a provider's id.
type ExternalCustomer struct {
	Provider domain.Provider
	ID       string
}

// IssueAccess gives a customer a product, and delivers its entitlements as a purchase
// would. The first access of the returned ledger is the requested one.
func (s *Service) IssueAccess(
	ctx context.Context, caller domain.Caller, issue Issue,
) (ledger domain.Ledger, err error) {
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		ledger, err = s.issue(ctx, tx, caller, issue, nil)
		return err
	})
	return ledger, err
}

// IssueGrant gives a customer one entitlement, and returns the grant's id.
func (s *Service) IssueGrant(
	ctx context.Context, caller domain.Caller, entitlementID, customerID string,
) (string, error) {
	if _, err := s.DB.GetEntitlement(ctx, caller.BusinessID, entitlementID); err != nil {
		return "", store.OrNotFound(err, "entitlement")
	}
	origin := domain.OriginManual
	if caller.Actor.Kind == domain.ActorAPI {
		origin = domain.OriginAPI
	}
	ledger, err := s.IssueAccess(ctx, caller, Issue{
		CustomerID: customerID, Terms: domain.LineTerms{EntitlementIDs: []string{entitlementID}}, Origin: origin,
	})
	if err != nil {
		return "", err
	}
	return ledger.Grants[0].ID, nil
}

func (s *Service) issue(
	ctx context.Context, tx *store.Tx, caller domain.Caller, issue Issue, key *suppliedKey,
) (domain.Ledger, error) {
	issue = issue.withDeprecatedFields()
	if issue.CustomerID == "" && issue.ExternalCustomer.ID != "" {
		var err error
		issue.CustomerID, err = s.findOrCreateCustomer(ctx, tx, caller.BusinessID, issue.ExternalCustomer)
		if err != nil {
			return domain.Ledger{}, err
		}
	}
	if err := checkIssue(ctx, tx, caller.BusinessID, &issue); err != nil {
		return domain.Ledger{}, err
	}
	business, err := tx.GetBusiness(ctx, caller.BusinessID)
	if err != nil {
		return domain.Ledger{}, store.OrNotFound(err, "business")
	}
	id := domain.NewID(domain.PrefixPurchase)
	now := s.Now()
	purchase, err := tx.LockOrCreatePurchase(ctx, store.LockOrCreatePurchaseParams{
		ID: id, BusinessID: business.ID, Kind: domain.KindDirect, ExternalID: cmp.Or(issue.IdempotencyKey, id),
		Origin: issue.Origin, CreatedAt: now, UpdatedAt: now,
	})
	if err != nil {
		return domain.Ledger{}, fmt.Errorf("lock the purchase: %w", err)
	}
	c, err := s.beginChange(ctx, tx, business, purchase, caller.Actor)
	if err != nil {
		return domain.Ledger{}, err
	}

	issue.Terms.Quiet = issue.Quiet
	line := domain.Line{Key: issue.ProductID, ProductID: issue.ProductID, Quantity: 1, Terms: &issue.Terms}
	facts := domain.Facts{Sale: &domain.Sale{At: purchase.BoughtAt(), Lines: []domain.Line{line}}}
	isRepeat := purchase.ID != id
	if isRepeat {
		if purchase.CustomerID != issue.CustomerID || purchase.Origin != issue.Origin || !purchase.Facts.Equal(facts) {
			return domain.Ledger{}, domain.KeyReused()
		}
		if issue.OnRepeat != nil {
			issue.OnRepeat()
		}
		return c.ledger, nil
	}
	_, err = c.apply(ctx, edit{key: key, skipEmail: issue.Quiet, change: func(l *domain.Ledger) error {
		l.Purchase.Facts = facts
		l.Purchase.CustomerID = issue.CustomerID
		return nil
	}})
	return c.ledger, err
}

// findOrCreateCustomer finds a customer by a provider's id, or creates one without an
// address, which their first order then supplies.
func (s *Service) findOrCreateCustomer(
	ctx context.Context, tx *store.Tx, businessID string, external ExternalCustomer,
) (string, error) {
	customer, err := tx.GetLinkedCustomer(ctx, businessID, external.Provider, external.ID)
	if !store.IsMissing(err) {
		return customer.ID, err
	}
	now := s.Now()
	customer = domain.Customer{
		ID:         domain.NewID(domain.PrefixCustomer),
		BusinessID: businessID,
		CreatedAt:  now,
		UpdatedAt:  now,
	}
	if _, err := tx.InsertCustomer(ctx, store.InsertCustomerParams(customer)); err != nil {
		return "", fmt.Errorf("create the customer: %w", err)
	}
	linked, err := tx.LinkCustomer(ctx, businessID, external.Provider, external.ID, customer.ID)
	if err == nil && linked == 0 {
		err = store.ErrLostRace
	}
	key := domain.WaitKey(domain.WaitForCustomer, external.Provider, external.ID)
	tx.Enqueue(queue.WakeEvents{BusinessID: businessID, Keys: []string{key}})
	return customer.ID, err
}

// checkIssue validates an issue and takes a shared lock on its customer. If that customer
// was merged into another, it sets issue.CustomerID to the one that was kept.
func checkIssue(ctx context.Context, tx *store.Tx, businessID string, issue *Issue) error {
	var problems domain.Problems
	problems.Line("idempotency_key", issue.IdempotencyKey, domain.MaxExternalID)
	problems.Range("usage_limit", issue.Terms.UsageLimit, 1, math.MaxInt32)
	problems.Metadata("metadata", issue.Terms.Metadata)
	if len(problems) > 0 {
		return problems.Err()
	}
	customer, err := tx.GetCustomer(ctx, businessID, issue.CustomerID)
	if err == nil {
		err = refuseErasedCustomer(ctx, tx, customer)
	}
	if err == nil {
		issue.CustomerID = customer.ID
		err = lockCustomerShared(ctx, tx, businessID, customer.ID)
	}
	if err != nil {
		return store.OrNotFound(err, "customer")
	}
	if issue.ProductID == "" && len(issue.Terms.EntitlementIDs) > 0 {
		return nil
	}
	_, err = tx.GetProduct(ctx, businessID, issue.ProductID)
	return store.OrNotFound(err, "product")
}
