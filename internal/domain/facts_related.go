package domain

import (
	"slices"
	"time"
)

// Refunds and disputes name only a payment, and they can arrive before the event that says
// what it paid for. So each time a payment's facts change, the part below is copied to its
// invoices and subscriptions.

// ForInvoice returns what the facts of the payment with that id say about an invoice that it paid.
func (f Facts) ForInvoice(paymentID string) Facts {
	copied := Facts{Disputes: f.Disputes}
	if f.FromCheckout {
		copied.ReceiptOf = paymentID
		return copied
	}
	for _, total := range f.RefundTotals {
		// The whole of one payment may be only a part of the invoice, so the amounts decide.
		total.Full = total.Full && total.Amount == 0
		total.Payment = paymentID
		copied.RefundTotals = append(copied.RefundTotals, total)
	}
	for _, failed := range f.FailedRefunds {
		failed.Payment = paymentID
		copied.FailedRefunds = append(copied.FailedRefunds, failed)
	}
	return copied
}

// WithoutCopiedRefunds returns an invoice's facts without the refunds that [Facts.ForInvoice] gave it.
func (f Facts) WithoutCopiedRefunds() Facts {
	f.RefundTotals = slices.DeleteFunc(slices.Clone(f.RefundTotals), func(t RefundTotal) bool {
		return t.Payment != ""
	})
	f.FailedRefunds = slices.DeleteFunc(slices.Clone(f.FailedRefunds), func(r FailedRefund) bool {
		return r.Payment != ""
	})
	return f
}

// ForSubscription returns what a payment's facts say about a subscription that it paid for.
// Refunds are left out, since a subscription follows its own events.
func (f Facts) ForSubscription() Facts {
	copied := Facts{PaidAt: f.PaidAt, FirstPaidAt: f.PaidAt}
	for _, dispute := range f.Disputes {
		dispute.PaymentAt = f.PaidAt
		copied.Disputes = append(copied.Disputes, dispute)
	}
	if f.OnlyForSubscriptions() {
		copied.Quantity = f.SoldQuantity()
	}
	return copied
}

// SoldQuantity returns the quantity of a sale that has exactly one line, or nil.
func (f Facts) SoldQuantity() *StatedQuantity {
	if f.Sale == nil || len(f.Sale.Lines) != 1 {
		return nil
	}
	// Anything that the subscription itself states is newer than its first order.
	return &StatedQuantity{At: time.Time{}, Units: f.Sale.Lines[0].Quantity}
}

// IsEmpty reports whether the facts say nothing.
func (f Facts) IsEmpty() bool { return f.Equal(Facts{}) }

// PlanQuantityFor returns the quantity to keep when a plan that states none is reported.
// It is empty except for a plan that was stored without a [Facts.Quantity].
func (f Facts) PlanQuantityFor(reported Facts) Facts {
	isReplaced := reported.Plan != nil && reported.Plan.QuantityUnstated
	if !isReplaced || f.Quantity != nil || f.Plan == nil || f.Plan.QuantityUnstated || len(f.Plan.Lines) != 1 {
		return Facts{}
	}
	return Facts{Quantity: &StatedQuantity{Units: f.Plan.Lines[0].Quantity}}
}
