package paddle

import (
	"cmp"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

type adjustment struct {
	ID             string         `json:"id"`
	Action         string         `json:"action"`
	Type           string         `json:"type"`
	Status         string         `json:"status"`
	TransactionID  string         `json:"transaction_id"`
	SubscriptionID string         `json:"subscription_id"`
	Totals         totals         `json:"totals"`
	Items          []adjustedItem `json:"items"`
}

type adjustedItem struct {
	ItemID string           `json:"item_id"`
	Type   string           `json:"type"`
	Amount provider.Literal `json:"amount"`
	Totals totals           `json:"totals"`
}

func (r *reader) adjustment() provider.Translation {
	var a adjustment
	if !r.Decode(&a) {
		return provider.Translation{}
	}
	report := domain.Report{Kind: domain.KindPayment, ExternalID: r.ID("transaction_id", a.TransactionID)}
	r.OneOf("action", "action of an adjustment", a.Action, "refund", "credit", "credit_reverse",
		"chargeback", "chargeback_reverse", "chargeback_warning", "chargeback_warning_reverse")
	r.OneOf("status", "status of an adjustment", a.Status, "pending_approval", "approved", "rejected", "reversed")
	switch {
	case a.Action == "credit_reverse":
		return provider.Translation{Ignored: "The reversed credit has an event of its own."}
	case a.Action == "refund" || a.Action == "credit":
		return r.refundOrCredit(report, a)
	case a.Status == "rejected":
		return provider.Translation{Ignored: "This adjustment returns no money."}
	default:
		report.Facts.Disputes = r.disputes(a)
		if a.SubscriptionID != "" {
			report.Facts.Subscriptions = []string{r.ID("subscription_id", a.SubscriptionID)}
		}
	}
	return provider.Reporting(report)
}

// refundOrCredit reads a credit like a refund: it writes off part of an invoice, which
// Paddle then reports as completed although nobody paid that part.
func (r *reader) refundOrCredit(report domain.Report, a adjustment) provider.Translation {
	isProration := len(a.Items) > 0 && !slices.ContainsFunc(a.Items, func(it adjustedItem) bool {
		return it.Type != "proration"
	})
	switch {
	case a.Action == "credit" && isProration:
		return provider.Translation{Ignored: "This credit is for the unused time of a subscription."}
	case a.Status == "reversed":
		report.Facts.FailedRefunds = []domain.FailedRefund{{ID: r.ID("id", a.ID), MadeAt: r.At, FailedAt: r.At}}
	case a.Status != "approved":
		return provider.Translation{Ignored: "Paddle has not approved this " + a.Action + "."}
	default:
		refund := r.refund(a)
		if a.Action == "credit" {
			// The transaction's total is already less the credit, so only the lines count.
			refund.Amount = 0
		}
		report.Facts.Refunds = []domain.Refund{refund}
	}
	return provider.Reporting(report)
}

// disputes gives a transaction at most one warning and one chargeback, because a
// reversal is a separate adjustment that does not name the one it reverses. A chargeback
// replaces the warning, and stays if the warning is then reversed. Paddle never
// reports a dispute as lost.
func (r *reader) disputes(a adjustment) []domain.Dispute {
	status := domain.DisputeOpen
	if strings.HasSuffix(a.Action, "_reverse") != (a.Status == "reversed") {
		status = domain.DisputeWon
	}
	warning := domain.Dispute{ID: a.TransactionID + ":warning", At: r.At, Status: status}
	if strings.HasPrefix(a.Action, "chargeback_warning") {
		return []domain.Dispute{warning}
	}
	warning.Status = domain.DisputeWon
	return []domain.Dispute{warning, {ID: a.TransactionID, At: r.At, Status: status}}
}

func (r *reader) refund(a adjustment) domain.Refund {
	refund := domain.Refund{
		ID: r.ID("id", a.ID), Extent: domain.ExtentPartial, Amount: r.Amount("totals.total", a.Totals.Total, 0),
		Units: map[string]int{}, Amounts: map[string]int64{},
	}
	r.OneOf("type", "type of an adjustment", cmp.Or(a.Type, "partial"), "full", "partial")
	if a.Type == "full" {
		refund.Extent = domain.ExtentFull
	}
	for _, it := range a.Items {
		r.OneOf("items.type", "type of an adjusted item", cmp.Or(it.Type, "partial"),
			"full", "partial", "tax", "proration")
		line := r.ID("items.item_id", it.ItemID)
		refund.Amounts[line] = r.Amount("items.amount", cmp.Or(it.Totals.Total, it.Amount), 0)
		if it.Type == "full" {
			refund.Units[line] = domain.MaxQuantity
		}
	}
	return refund
}
