package paddle

import (
	"cmp"
	"strings"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

type adjustment struct {
	ID             string `json:"id"`
	Action         string `json:"action"`
	Type           string `json:"type"`
	Status         string `json:"status"`
	TransactionID  string `json:"transaction_id"`
	SubscriptionID string `json:"subscription_id"`
	Totals         totals `json:"totals"`
	Items          []struct {
		ItemID string           `json:"item_id"`
		Type   string           `json:"type"`
		Amount provider.Literal `json:"amount"`
		Totals totals           `json:"totals"`
	} `json:"items"`
}

func (r *reader) adjustment() provider.Translation {
	var a adjustment
	if !r.Decode(&a) {
		return provider.Translation{}
	}
	report := domain.Report{Kind: domain.KindPayment, ExternalID: r.ID("transaction_id", a.TransactionID)}
	switch {
	case r.ID("action", a.Action) == "refund" && a.Status == "approved":
		report.Facts.Refunds = []domain.Refund{r.refund(a)}
	case a.Action == "refund":
		return provider.Translation{Ignored: "Paddle has not approved this refund."}
	case !strings.HasPrefix(a.Action, "chargeback") || a.Status == "rejected":
		return provider.Translation{Ignored: "This adjustment returns no money."}
	default:
		report.Facts.Disputes = r.disputes(a)
		if a.SubscriptionID != "" {
			report.Facts.Subscriptions = []string{r.ID("subscription_id", a.SubscriptionID)}
		}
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
	if a.Type == "full" {
		refund.Extent = domain.ExtentFull
	}
	for _, it := range a.Items {
		line := r.ID("items.item_id", it.ItemID)
		refund.Amounts[line] = r.Amount("items.amount", cmp.Or(it.Totals.Total, it.Amount), 0)
		if it.Type == "full" {
			refund.Units[line] = domain.MaxQuantity
		}
	}
	return refund
}
