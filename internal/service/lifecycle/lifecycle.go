// Package lifecycle is the only writer of purchases, access and grants. Every
// use case takes the same steps in one transaction:
//
//  1. Lock the purchase and load its ledger.
//  2. Edit the inputs of the plan: add a provider's facts, or apply the merchant's command.
//  3. Call [domain.Plan] for the rows that should exist.
//  4. Write the changed rows, their history and their jobs.
//
// change.go holds these steps, and record.go applies a provider's event with them.
package lifecycle

import (
	"context"
	"log/slog"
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
	Logger       *slog.Logger
	Now          domain.Clock
}

// ApplyDeadlines saves the changes that a purchase's passed deadlines cause. It returns the
// next deadline, or nil if there is none.
func (s *Service) ApplyDeadlines(ctx context.Context, businessID, purchaseID string) (next *time.Time, err error) {
	caller := domain.Caller{BusinessID: businessID, Actor: domain.Actor{Kind: domain.ActorClock}}
	err = s.withPurchase(ctx, caller, purchaseID, func(c *change) error {
		next = c.ledger.Purchase.DueAt
		return nil
	})
	return next, err
}

// withPurchase runs fn in a new transaction that holds the purchase's lock.
func (s *Service) withPurchase(
	ctx context.Context, caller domain.Caller, purchaseID string, fn func(*change) error,
) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		business, err := tx.GetBusiness(ctx, caller.BusinessID)
		if err != nil {
			return store.OrNotFound(err, "business")
		}
		purchase, err := tx.LockPurchase(ctx, caller.BusinessID, purchaseID)
		if err != nil {
			return store.OrNotFound(err, "purchase")
		}
		c, err := s.beginChange(ctx, tx, business, purchase, caller.Actor)
		if err != nil {
			return err
		}
		return fn(c)
	})
}
