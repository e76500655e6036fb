package lifecycle

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// How long after a subscription's first event a payment can be its checkout's. A provider
// lists only one-time products. The merchant's backend may list a plan that it reports next.
const (
	firstPaymentPeriod    = 24 * time.Hour
	ownFirstPaymentPeriod = 2 * time.Minute
)

// keepOneTimeItems removes from a mixed cart the products of its subscriptions, which those
// deliver and take back. Only a checkout can sell other products. On a later payment they
// may be a plan change whose event has not arrived, so they wait for that or for approval.
func (r *recorder) keepOneTimeItems(ctx context.Context, report *domain.Report, products map[string]string) error {
	var recurring []string
	var waits []domain.WaitReason
	for _, id := range report.Facts.Subscriptions {
		subscription, err := r.lockPurchase(ctx, domain.Report{Kind: domain.KindSubscription, ExternalID: id})
		if err != nil {
			return err
		}
		ids, err := r.recurringIDs(ctx, subscription)
		if err != nil {
			return err
		}
		recurring = append(recurring, ids...)
		waits = append(waits, r.waitsForSubscription(subscription, report.Facts.Sale.At)...)
	}
	if len(report.Facts.Subscriptions) == 0 && !r.event.Approved {
		waits = append(waits, domain.WaitReason{
			Kind:       domain.WaitForEvent,
			Message:    "This payment is for subscriptions that it does not name, and its cart may hold their products.",
			MayApprove: true,
		})
	}

	report.Items = slices.DeleteFunc(slices.Clone(report.Items), func(item domain.Item) bool {
		if slices.Contains(recurring, item.Refs[0]) {
			return true
		}
		productID, isLinked := productOf(item, products)
		if !isLinked {
			return item.Optional
		}
		return productID == "" || slices.Contains(recurring, productID)
	})
	if len(report.Items) == 0 {
		return nil
	}
	if len(waits) == 0 {
		report.Facts.Sale = new(*report.Facts.Sale)
		report.Facts.Sale.Outright = true
		return nil
	}
	report.Items = nil
	r.result.Lacks = append(r.result.Lacks, waits...)
	r.aboutOthers = true
	return r.recordForEach(ctx, domain.KindSubscription, report.Facts.Subscriptions, domain.Facts{Awaited: true})
}

// recurringIDs returns the ids of all that a subscription is or was for. They are the
// provider's ids if it has given them, since two of those can be linked to one product.
func (r *recorder) recurringIDs(ctx context.Context, subscription domain.Purchase) ([]string, error) {
	if len(subscription.Facts.PlanRefs) > 0 && r.event.Provider != domain.ProviderAPI {
		return subscription.Facts.PlanRefs, nil
	}
	access, err := r.tx.ListPurchaseAccess(ctx, r.business.ID, subscription.ID)
	if err != nil {
		return nil, fmt.Errorf("list the subscription’s access: %w", err)
	}
	var ids []string
	for _, a := range access {
		if a.ParentID == "" {
			ids = append(ids, a.ProductID)
		}
	}
	for _, line := range subscription.Facts.Lines() {
		ids = append(ids, line.ProductID)
	}
	return ids, nil
}

// waitsForSubscription returns why the other products in a payment's cart cannot be sold outright yet.
func (r *recorder) waitsForSubscription(subscription domain.Purchase, paidAt time.Time) []domain.WaitReason {
	wait := domain.WaitReason{Kind: domain.WaitForEvent, Purchase: subscription.ExternalID}
	firstPaid := subscription.Facts.FirstPaidAt
	period := firstPaymentPeriod
	if r.event.Provider == domain.ProviderAPI {
		period = ownFirstPaymentPeriod
	}
	isLater := paidAt.After(subscription.CreatedAt.Add(period)) || (firstPaid != nil && firstPaid.Before(paidAt))
	switch {
	case subscription.Facts.Plan == nil:
		wait.Message = fmt.Sprintf("The cart is delivered once the subscription %s is reported, "+
			"which shows what in it was bought outright.", subscription.ExternalID)
	case isLater && !r.event.Approved:
		wait.Message = fmt.Sprintf("This later payment of the subscription %s lists a product that is not in its "+
			"plan. Approve it only if that product was bought outright.", subscription.ExternalID)
		wait.MayApprove = true
	default:
		return nil
	}
	return []domain.WaitReason{wait}
}
