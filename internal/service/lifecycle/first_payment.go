package lifecycle

import (
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
)

// takeOverPayment marks a subscription's first payment as delivering nothing itself. If
// that payment arrived first and was delivered as a one-time sale, its purchase becomes the
// subscription. The buyer then keeps the key that they were sent, and loses it when the
// subscription ends. The subscription's report gains the quantity that was ordered.
func (r *recorder) takeOverPayment(ctx context.Context, subscription *domain.Report) error {
	report := domain.Report{Kind: domain.KindPayment, ExternalID: subscription.FirstPayment}
	payment, err := r.lockPurchase(ctx, report)
	if err != nil {
		return err
	}
	if slices.Contains(payment.Facts.Subscriptions, subscription.ExternalID) {
		return nil
	}
	if len(payment.Facts.Lines()) > 0 {
		subscription.OrderedQuantity = payment.Facts.SoldQuantity()
		turned, err := r.tx.TurnIntoSubscription(ctx, subscription.ExternalID, r.business.ID, payment.ID)
		if err == nil && turned > 0 {
			// A subscription's key lasts as long as the subscription.
			err = r.tx.ClearKeyExpiries(ctx, r.business.ID, payment.ID)
		}
		if err != nil {
			return fmt.Errorf("hand the first payment to its subscription: %w", err)
		}
	}
	report.Facts = payment.Facts.Merge(domain.Facts{Subscriptions: []string{subscription.ExternalID}})
	return r.recordReport(ctx, report)
}
