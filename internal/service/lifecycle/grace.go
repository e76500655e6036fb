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

// SetGrace sets how long access outlasts a failed renewal, also for the
// subscriptions that are on hold already.
func (s *Service) SetGrace(ctx context.Context, caller domain.Caller, days int32) error {
	var problems domain.Problems
	if problems.Range("grace_days", &days, 0, MaxGraceDays); len(problems) > 0 {
		return problems.Err()
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		// The second pass is for a hold that is being recorded now, under the old period.
		tx.Enqueue(
			queue.ReplanHolds{BusinessID: caller.BusinessID},
			queue.ReplanHolds{BusinessID: caller.BusinessID, NotBefore: time.Now().Add(time.Minute)},
		)
		return tx.SetGraceDays(ctx, caller.BusinessID, days)
	})
}

// ReplanHolds brings a batch of the subscriptions on hold into line with the
// grace period, and queues the next batch.
func (s *Service) ReplanHolds(ctx context.Context, businessID, afterID string) error {
	ids, err := s.DB.ListSubscriptionsOnHold(ctx, businessID, afterID)
	if err != nil || len(ids) == 0 {
		return err
	}
	caller := domain.Caller{BusinessID: businessID, Actor: domain.Actor{Kind: domain.ActorMerchant, Name: "Grace period"}}
	for _, id := range ids {
		err := s.onPurchase(ctx, caller, id, func(c *change) error {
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
