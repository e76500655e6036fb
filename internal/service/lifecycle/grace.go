package lifecycle

import (
	"context"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// MaxGraceDays is the longest grace period.
const MaxGraceDays = 90

// SetGrace sets how long access continues after a failed renewal. It also applies to the
// subscriptions that are already on hold.
func (s *Service) SetGrace(ctx context.Context, caller domain.Caller, days int32) error {
	var problems domain.Problems
	problems.Range("grace_days", &days, 0, MaxGraceDays)
	if len(problems) > 0 {
		return problems.Err()
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		// The second job catches a hold that another transaction is recording now, with the
		// old period.
		tx.Enqueue(
			queue.ReplanHolds{BusinessID: caller.BusinessID},
			queue.ReplanHolds{BusinessID: caller.BusinessID, NotBefore: time.Now().Add(time.Minute)},
		)
		return tx.SetGraceDays(ctx, caller.BusinessID, days)
	})
}

// ReplanHolds applies the current grace period to a batch of subscriptions on hold, and
// queues the next batch.
func (s *Service) ReplanHolds(ctx context.Context, businessID, afterID string) error {
	ids, err := s.DB.ListSubscriptionsOnHold(ctx, businessID, afterID)
	if err != nil {
		return err
	}
	if len(ids) == 0 {
		return nil
	}
	caller := domain.Caller{
		BusinessID: businessID,
		Actor:      domain.Actor{Kind: domain.ActorMerchant, Name: "Grace period"},
	}
	for _, id := range ids {
		err := s.withPurchase(ctx, caller, id, func(c *change) error {
			_, err := c.apply(ctx, edit{})
			return err
		})
		if err != nil {
			return fmt.Errorf("plan purchase %s again: %w", id, err)
		}
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		tx.Enqueue(queue.ReplanHolds{BusinessID: businessID, AfterID: ids[len(ids)-1]})
		return nil
	})
}
