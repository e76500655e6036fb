package lifecycle

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// admit returns the part of a report that can be recorded, given what is known of its
// purchase. If that is nothing, it returns false and gives the result the reason.
func (r *recorder) admit(purchase domain.Purchase, report domain.Report) (domain.Report, bool) {
	known := purchase.Facts
	if r.reading != FirstReading && purchase.CustomerID != "" {
		// An old event must not bring back an address that has changed since.
		report.Buyer = domain.Buyer{}
	}
	isUnpaid := report.OncePaid && known.PaidAt == nil && !r.event.Approved
	switch {
	case report.IsInvoice && (known.FromCheckout || known.ReceiptOf != ""):
		r.result.Ignored = "This invoice is the receipt of a checkout, whose own event delivers the sale."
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

// admitUpdate returns what to record of a change to an order. A change never delivers an
// order that is not known, since that may have been delivered some other way.
func (r *recorder) admitUpdate(
	ctx context.Context, purchase domain.Purchase, report domain.Report,
) (domain.Report, error) {
	if report.PlacedAt == nil || purchase.Facts.Sale != nil || r.event.Approved {
		return report, nil
	}
	source, err := r.tx.GetSourceOrSuccessor(ctx, r.business.ID, r.event.Provider, r.event.SourceID)
	if err != nil && !store.IsMissing(err) {
		return report, fmt.Errorf("load the source: %w", err)
	}
	bare := domain.Report{Kind: report.Kind, ExternalID: report.ExternalID, Facts: domain.Facts{PaidAt: report.PlacedAt}}
	if report.PlacedAt.Before(source.CreatedAt) {
		r.result.Ignored = "This order is older than its source, and its payment was never reported."
		return bare, nil
	}
	if report.Facts.Standing(r.Now(), 0).Status == domain.AccessRevoked {
		r.result.Ignored = "This order was never delivered, and has been refunded or cancelled."
		bare.Facts.Refunds = report.Facts.Refunds
		return bare, nil
	}
	bare.Facts.Awaited = true
	r.aboutOthers = true
	r.result.Lacks = append(r.result.Lacks, domain.WaitReason{
		Kind:       domain.WaitForEvent,
		Message:    "This order is paid, but its payment was never reported. Approve it unless you delivered it by hand.",
		Purchase:   report.ExternalID,
		MayApprove: true,
	})
	return bare, nil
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
	case facts.Sale == nil && facts.PaidAt != nil:
		wait.Message = "An edit added items to a paid order that was not delivered here. Grant them by hand."
	case facts.Sale == nil:
		wait.Kind = domain.WaitForPayment
		wait.Message = "The edited order has not been reported as paid."
	case facts.Sale.Includes(*report.Addition):
		return nil
	default:
		wait.Message = "An edit added items to this order. They are delivered when the whole order is reported " +
			"as paid. If it is paid already, check that the webhook has all the events on the source’s page."
	}
	return []domain.WaitReason{wait}
}
