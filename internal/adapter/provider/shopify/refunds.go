package shopify

import (
	"cmp"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

type refund struct {
	ID      provider.Literal `json:"id"`
	OrderID provider.Literal `json:"order_id"`
	Lines   []struct {
		LineItemID provider.Literal `json:"line_item_id"`
		Quantity   int32            `json:"quantity"`
	} `json:"refund_line_items"`
	Transactions []struct {
		Kind     string           `json:"kind"`
		Status   string           `json:"status"`
		Amount   provider.Literal `json:"amount"`
		Currency string           `json:"currency"`
	} `json:"transactions"`
}

// refund counts pending money as returned, since no later event confirms it.
// Lines count without any money too, as in an exchange, unless the money failed.
func (r *reader) refund(data refund) (fact domain.Refund, counts bool) {
	fact = domain.Refund{ID: r.id("id", data.ID), Extent: domain.ExtentPartial, Units: map[string]int{}}
	for _, line := range data.Lines {
		if line.Quantity > 0 {
			fact.Units[r.id("refund_line_items.line_item_id", line.LineItemID)] += int(line.Quantity)
		}
	}
	failed := false
	for _, t := range data.Transactions {
		switch {
		case t.Kind != "refund":
		case t.Status == "failure" || t.Status == "error":
			failed = true
		case r.OneOf("transactions.status", "status of a transaction", cmp.Or(t.Status, "success"), "success", "pending"):
			fact.Amount = min(fact.Amount+r.money("transactions.amount", t.Amount, t.Currency), 1e15)
			fact.Currency = domain.CleanLine(t.Currency, 10)
		}
	}
	return fact, fact.Amount > 0 || (len(fact.Units) > 0 && !failed)
}

func (r *reader) createdRefund() provider.Translation {
	var data refund
	r.Decode(&data)
	fact, counts := r.refund(data)
	report := r.paymentReport("order_id", data.OrderID, domain.Facts{Refunds: []domain.Refund{fact}})
	if !counts {
		return provider.Translation{Ignored: "This refund returned nothing."}
	}
	return provider.Reporting(report)
}

var disputeStatuses = map[string]domain.DisputeStatus{
	"needs_response": domain.DisputeOpen, "under_review": domain.DisputeOpen,
	"won": domain.DisputeWon, "prevented": domain.DisputeWon,
	"lost": domain.DisputeLost, "accepted": domain.DisputeLost, "charge_refunded": domain.DisputeLost,
}

// dispute takes its times from the signed body where it can, so that an old
// body that is sent again with a new time header cannot reopen a dispute.
func (r *reader) dispute() provider.Translation {
	var d struct {
		ID          provider.Literal  `json:"id"`
		OrderID     provider.Literal  `json:"order_id"`
		Type        string            `json:"type"`
		Status      string            `json:"status"`
		InitiatedAt *domain.Timestamp `json:"initiated_at"`
		FinalizedOn string            `json:"finalized_on"`
	}
	r.Decode(&d)
	fact := domain.Dispute{
		ID: r.id("id", d.ID), At: provider.TimeOr(d.InitiatedAt, r.At), Status: disputeStatuses[d.Status],
	}
	// It may be a bare date, which is too coarse to order events by.
	closedAt := r.At
	if at, err := time.Parse(time.RFC3339, d.FinalizedOn); err == nil && at.Year() < 9000 {
		closedAt = domain.Instant(at)
	}
	switch {
	case fact.Status == "":
		r.Unknown("status", "status of a dispute", d.Status)
	case !r.OneOf("type", "type of a dispute", cmp.Or(d.Type, "chargeback"), "chargeback", "inquiry"):
	case d.Type == "inquiry":
		fact.Status = domain.DisputeInquiry
	case fact.Status != domain.DisputeOpen && closedAt.After(fact.At):
		fact.At = closedAt
	}
	return provider.Reporting(r.paymentReport("order_id", d.OrderID, domain.Facts{Disputes: []domain.Dispute{fact}}))
}
