package lifecycle

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// admit returns the part of a report that can be recorded, given what is known of its
// purchase. If that is nothing, it returns false and gives the result the reason.
func (r *recorder) admit(purchase domain.Purchase, report domain.Report) (domain.Report, bool) {
	known := purchase.Facts
	if r.reading != FirstReading && purchase.CustomerID != "" {
		// An old event must not bring back an address that has changed since.
		report.Buyer = domain.Buyer{}
	}
	isOldOrder := report.PlacedAt != nil && report.PlacedAt.Before(r.business.CreatedAt)
	isUnpaid := report.OncePaid && known.PaidAt == nil && !r.event.Approved
	switch {
	case report.IsInvoice && (known.FromCheckout || known.ReceiptOf != ""):
		r.result.Ignored = "This invoice is the receipt of a checkout, whose own event delivers the sale."
	case isOldOrder && known.Sale == nil && !known.Awaited:
		r.result.Ignored = "This order is older than your business here, and its payment was never reported."
	case isUnpaid && known.Sale != nil:
		r.result.Ignored = "The checkout was not paid yet. A later event reported its payment."
	case isUnpaid && known.FirstPaymentFailedAt != nil:
		r.result.Ignored = "The checkout was never paid: its payment failed or was cancelled."
	case isUnpaid:
		return r.awaitPayment(report), true
	case report.OncePaid && report.Facts.Sale != nil && known.PaidAt != nil:
		// Days of access count from the payment.
		report.Facts.Sale = new(*report.Facts.Sale)
		report.Facts.Sale.At = *known.PaidAt
		return report, true
	default:
		return report, true
	}
	return report, false
}

// awaitPayment makes the event wait, and returns its report without the sale and the buyer.
func (r *recorder) awaitPayment(report domain.Report) domain.Report {
	r.result.Lacks = append(r.result.Lacks, domain.WaitReason{
		Kind:       domain.WaitForPayment,
		Message:    "The checkout is not paid yet. It is delivered when the payment arrives or you capture it.",
		Purchase:   report.ExternalID,
		MayApprove: true,
	})
	// The buyer may be someone who was erased and is buying again, so the payload must be kept.
	r.aboutOthers = true
	report.Items = nil
	report.Buyer = domain.Buyer{}
	report.Facts.Sale = nil
	report.Facts.Awaited = true
	return report
}

// waitsForOrder returns why an edit must wait, if the units that it added are not reported as paid yet.
func waitsForOrder(report domain.Report, facts domain.Facts) []domain.WaitReason {
	wait := domain.WaitReason{Kind: domain.WaitForEvent, Purchase: report.ExternalID}
	switch {
	case report.Addition == nil:
		return nil
	case facts.Sale == nil:
		wait.Kind = domain.WaitForPayment
		wait.Message = "The edited order is not paid yet."
	case facts.Sale.Includes(*report.Addition):
		return nil
	default:
		wait.Message = "An edit added items to this order. They are delivered when the whole order is reported " +
			"as paid. If it is paid already, check that the webhook has all the events on the source’s page."
	}
	return []domain.WaitReason{wait}
}

// firstPaymentPeriod is how long after a subscription's first event a payment can be its checkout's.
const firstPaymentPeriod = 24 * time.Hour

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
		access, err := r.tx.ListPurchaseAccess(ctx, r.business.ID, subscription.ID)
		if err != nil {
			return fmt.Errorf("list the subscription’s access: %w", err)
		}
		for _, a := range access {
			if a.ParentID == "" {
				recurring = append(recurring, a.ProductID)
			}
		}
		for _, line := range subscription.Facts.Lines() {
			recurring = append(recurring, line.ProductID)
		}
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

// waitsForSubscription returns why the other products in a payment's cart cannot be sold outright yet.
func (r *recorder) waitsForSubscription(subscription domain.Purchase, paidAt time.Time) []domain.WaitReason {
	wait := domain.WaitReason{Kind: domain.WaitForEvent, Purchase: subscription.ExternalID}
	firstPaid := subscription.Facts.FirstPaidAt
	isLater := paidAt.After(subscription.CreatedAt.Add(firstPaymentPeriod)) ||
		(firstPaid != nil && firstPaid.Before(paidAt))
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
