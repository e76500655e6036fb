package lifecycle

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// copyToRelated records what a payment's facts say about the invoices and subscriptions that it paid for.
func (r *recorder) copyToRelated(ctx context.Context, payment domain.Purchase) error {
	if slices.Contains(r.copying, payment.ID) {
		return nil
	}
	r.copying = append(r.copying, payment.ID)
	defer func() { r.copying = r.copying[:len(r.copying)-1] }()

	err := r.recordForEach(ctx, domain.KindPayment, payment.Facts.Invoices, payment.Facts.ForInvoice(payment.ExternalID))
	if err != nil {
		return err
	}
	return r.recordForEach(ctx, domain.KindSubscription, payment.Facts.Subscriptions, payment.Facts.ForSubscription())
}

func (r *recorder) recordForEach(
	ctx context.Context, kind domain.PurchaseKind, externalIDs []string, facts domain.Facts,
) error {
	if len(externalIDs) == 0 || facts.IsEmpty() {
		return nil
	}
	for _, id := range externalIDs {
		if err := r.recordReport(ctx, domain.Report{Kind: kind, ExternalID: id, Facts: facts}); err != nil {
			return err
		}
	}
	return nil
}

// takeOverInvoice handles a checkout whose invoice arrived first, and was delivered as a
// sale of its own. The two purchases exchange their ids, so the buyer keeps the key that
// they were sent, and a refund of the payment finds it.
func (r *recorder) takeOverInvoice(ctx context.Context, report domain.Report) error {
	if !report.Facts.FromCheckout && len(report.Facts.Invoices) == 0 {
		return nil
	}
	payment, err := r.lockPurchase(ctx, report)
	if err != nil {
		return err
	}
	// A checkout that is paid later does not name its invoice at first. Another event links them.
	checkout := payment.Facts.Merge(report.Facts)
	if !checkout.FromCheckout || len(checkout.Invoices) != 1 {
		return nil
	}
	invoice, err := r.lockPurchase(ctx, domain.Report{Kind: domain.KindPayment, ExternalID: checkout.Invoices[0]})
	if err != nil {
		return err
	}
	if invoice.CustomerID == "" || invoice.Facts.ReceiptOf != "" || len(payment.Facts.Lines()) > 0 {
		return nil
	}
	merged := invoice.Facts.WithoutCopiedRefunds().Merge(payment.Facts)
	// An id is unique, so the payment first steps aside to its own row id.
	for _, rename := range []domain.Purchase{
		{ID: payment.ID, ExternalID: payment.ID},
		{ID: invoice.ID, ExternalID: payment.ExternalID, Facts: merged},
		{ID: payment.ID, ExternalID: invoice.ExternalID, Facts: domain.Facts{Awaited: invoice.Facts.Awaited}},
	} {
		err := r.tx.RenamePurchase(ctx, r.business.ID, rename.ID, rename.ExternalID, rename.Facts)
		if err != nil {
			return fmt.Errorf("hand the invoice to its checkout: %w", err)
		}
	}
	return nil
}

// mayBeReceipt reports whether a new invoice may belong to a checkout that has been
// delivered, and that has not named its invoice.
func (r *recorder) mayBeReceipt(
	ctx context.Context, purchase domain.Purchase, report domain.Report, customerID string,
) (bool, error) {
	isNewOneOff := report.IsInvoice && len(report.Facts.Subscriptions) == 0 && len(purchase.Facts.Lines()) == 0
	if !isNewOneOff || customerID == "" || r.event.Approved {
		return false, nil
	}
	customer := domain.Customer{BusinessID: r.business.ID, ID: customerID}
	recent, err := r.tx.ListPurchases(ctx, customer, true, store.Page{Limit: 20})
	if err != nil {
		return false, fmt.Errorf("list the customer’s purchases: %w", err)
	}
	invoice := report.Facts.Sale
	return slices.ContainsFunc(recent, func(other domain.Purchase) bool {
		sale := other.Facts.Sale
		return other.Facts.FromCheckout && len(other.Facts.Invoices) == 0 && sale != nil &&
			sale.Total == invoice.Total && sale.At.Sub(invoice.At).Abs() < 24*time.Hour
	}), nil
}
