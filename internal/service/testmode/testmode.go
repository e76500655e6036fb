// Package testmode simulates sales. It submits the events that a merchant's backend would
// send, so they take the same path as real ones. It never touches live data.
package testmode

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/store"
)

// Service carries out the use cases.
type Service struct {
	DB      *store.DB
	Catalog *catalog.Service
	Inbox   *inbox.Service
}

// ErrLive refuses a test action in live mode.
var ErrLive = domain.Refuse(domain.KindForbidden,
	"Test purchases work only in test mode, and you are looking at live data. Nothing was done.")

// event is the body of POST /events.
type event struct {
	Type string `json:"type"`
	Data data   `json:"data"`
}

type data struct {
	PaymentID      string    `json:"payment_id,omitempty"`
	SubscriptionID string    `json:"subscription_id,omitempty"`
	Customer       *customer `json:"customer,omitempty"`
	ProductID      string    `json:"product_id,omitempty"`
	Quantity       int       `json:"quantity,omitempty"`
	Cart           []data    `json:"product_cart,omitempty"`
}

type customer struct {
	Email string `json:"email"`
}

// Buy simulates a payment or the start of a subscription, and returns the purchase's id.
func (s *Service) Buy(
	ctx context.Context, caller domain.Caller, kind domain.PurchaseKind, productID, email string,
) (string, error) {
	if err := s.refuseLive(ctx, caller); err != nil {
		return "", err
	}
	var problems domain.Problems
	problems.Email("email", email)
	id := domain.NewID("test_")
	buyer := &customer{Email: email}
	cart := []data{{ProductID: productID, Quantity: 1}}
	sale := event{"payment.succeeded", data{PaymentID: id, Customer: buyer, Cart: cart}}
	if kind == domain.KindSubscription {
		sale = event{"subscription.active", data{SubscriptionID: id, Customer: buyer, ProductID: productID}}
	}
	if err := s.checkProduct(ctx, caller, productID, problems); err != nil {
		return "", err
	}
	if err := s.submit(ctx, caller, sale); err != nil {
		return "", err
	}
	return s.DB.FindSubmittedPurchase(ctx, caller.BusinessID, id)
}

// SendEvent simulates a later event of a purchase. For a plan change, productID is the new plan.
func (s *Service) SendEvent(
	ctx context.Context, caller domain.Caller, purchase domain.Purchase,
	eventType domain.TestEventType, productID string,
) error {
	if err := s.refuseLive(ctx, caller); err != nil {
		return err
	}
	if !slices.Contains(purchase.NextTestEvents(s.Inbox.Now()), eventType) {
		return domain.Refuse(domain.KindConflict, "That cannot happen to this purchase as it stands.")
	}
	next := event{string(eventType), data{PaymentID: purchase.PaymentID(), SubscriptionID: purchase.SubscriptionID()}}
	if eventType == domain.TestEventPlanChange {
		if err := s.checkProduct(ctx, caller, productID, nil); err != nil {
			return err
		}
		next.Data.ProductID = productID
	}
	return s.submit(ctx, caller, next)
}

// AddSamples creates two products that share a key, which is enough to see a plan change.
func (s *Service) AddSamples(ctx context.Context, caller domain.Caller) error {
	if err := s.refuseLive(ctx, caller); err != nil {
		return err
	}
	products, err := s.DB.ListProducts(ctx, caller.BusinessID, store.ProductFilter{}, store.Page{Limit: 1})
	if err != nil {
		return err
	}
	if len(products) > 0 {
		return nil
	}
	var ids []string
	for _, sample := range []struct {
		kind                         domain.IntegrationType
		entitlement, config, product string
	}{
		{domain.TypeLicenseKey, "Sample license key", `{"activations_limit": 3}`, "Sample product"},
		{domain.TypeFeatureFlag, "Sample extra feature", `{"feature_id": "sample_extra"}`, "Sample product Plus"},
	} {
		fields := catalog.EntitlementPatch{Name: domain.Set(sample.entitlement)}
		if err := json.Unmarshal([]byte(sample.config), &fields.Config); err != nil {
			return err
		}
		entitlement, err := s.Catalog.CreateEntitlement(ctx, caller, sample.kind, fields)
		if err != nil {
			return err
		}
		ids = append(ids, entitlement.ID)
		product := catalog.ProductPatch{Name: domain.Set(sample.product), EntitlementIDs: &ids}
		if _, err := s.Catalog.CreateProduct(ctx, caller, product); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) refuseLive(ctx context.Context, caller domain.Caller) error {
	business, err := s.DB.GetBusiness(ctx, caller.BusinessID)
	if err == nil && business.Mode != domain.ModeTest {
		return ErrLive
	}
	return err
}

// checkProduct reports an unknown product together with the problems found so far.
func (s *Service) checkProduct(ctx context.Context, caller domain.Caller, id string, problems domain.Problems) error {
	_, err := s.DB.GetProduct(ctx, caller.BusinessID, id)
	if store.IsMissing(err) {
		err = nil
		problems.Add("product_id", "Choose one of your test products.")
	}
	return errors.Join(err, problems.Err())
}

func (s *Service) submit(ctx context.Context, caller domain.Caller, e event) error {
	body, err := json.Marshal(e)
	if err == nil {
		_, err = s.Inbox.Submit(ctx, caller, body)
	}
	return err
}
