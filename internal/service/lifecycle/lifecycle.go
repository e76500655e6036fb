// Package lifecycle is the only writer of access and grants. Every use case
// goes the same way: lock the purchase, record the fact or the merchant's word,
// let [domain.Plan] say what should exist, and commit the rows, their history
// and their jobs together.
package lifecycle

import (
	"context"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/store"
)

// Service carries out the use cases.
type Service struct {
	DB           *store.DB
	Keyring      *secrets.Keyring
	Integrations integration.Registry
	Now          domain.Clock
}

// ApplyDeadlines writes down what the clock has changed for a purchase, and returns
// when it will next change something, if ever.
func (s *Service) ApplyDeadlines(ctx context.Context, businessID, purchaseID string) (next *time.Time, err error) {
	caller := domain.Caller{BusinessID: businessID, Actor: domain.Actor{Kind: domain.ActorClock}}
	err = s.onPurchase(ctx, caller, purchaseID, func(c *change) error {
		next = c.ledger.Purchase.DueAt
		return nil
	})
	return next, err
}

// onPurchase runs fn in a transaction of its own that holds the purchase's lock.
func (s *Service) onPurchase(ctx context.Context, caller domain.Caller, purchaseID string, fn func(*change) error) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		business, err := tx.GetBusiness(ctx, caller.BusinessID)
		if err != nil {
			return store.OrNotFound(err, "business")
		}
		purchase, err := tx.LockPurchase(ctx, caller.BusinessID, purchaseID)
		if err != nil {
			return store.OrNotFound(err, "purchase")
		}
		c, err := s.begin(ctx, tx, business, purchase, caller.Actor)
		if err != nil {
			return err
		}
		return fn(c)
	})
}
