package polar

import (
	"cmp"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

type reader struct{ provider.Reader }

type customer struct {
	ID    string `json:"id"`
	Email string `json:"email"`
	Name  string `json:"name"`
}

// purchase is what orders and subscriptions have in common.
type purchase struct {
	ID         string   `json:"id"`
	Status     string   `json:"status"`
	CustomerID string   `json:"customer_id"`
	Customer   customer `json:"customer"`
	ProductID  string   `json:"product_id"`
	Product    struct {
		Name string `json:"name"`
	} `json:"product"`
	// A price is per seat, per unit, or neither.
	Seats *int32 `json:"seats"`
	Units *int32 `json:"units"`
}

func (r *reader) report(kind domain.PurchaseKind, p purchase) domain.Report {
	buyer := r.Buyer(cmp.Or(p.CustomerID, p.Customer.ID), p.Customer.Email, p.Customer.Name)
	return domain.Report{Kind: kind, ExternalID: r.ID("id", p.ID), Buyer: buyer}
}

func (r *reader) items(p purchase) []domain.Item {
	return []domain.Item{r.Item("product_id", p.Product.Name, cmp.Or(p.Seats, p.Units), p.ProductID)}
}

func (r *reader) order(action string) provider.Translation {
	var o struct {
		purchase
		SubscriptionID string `json:"subscription_id"`
		BillingReason  string `json:"billing_reason"`
		Total          int64  `json:"total_amount"`
		Currency       string `json:"currency"`
		Refunded       int64  `json:"refunded_amount"`
		RefundedTax    int64  `json:"refunded_tax_amount"`
	}
	if !r.Decode(&o) {
		return provider.Translation{}
	}
	status := cmp.Or(o.Status, "paid")
	r.OneOf("status", "status of an order", status, "paid", "refunded", "partially_refunded", "draft", "pending", "void")
	if status == "draft" || status == "pending" || status == "void" {
		return provider.Translation{Ignored: "The order is not paid."}
	}
	report := r.report(domain.KindPayment, o.purchase)
	if o.SubscriptionID != "" {
		report.Facts.Subscriptions = []string{r.ID("subscription_id", o.SubscriptionID)}
	}
	if action == "paid" {
		report.Facts.Sale = r.Sale(o.Total, o.Currency)
	}
	reason := cmp.Or(o.BillingReason, "purchase")
	switch {
	case action != "paid":
	case o.SubscriptionID != "":
		report.Facts.PaidAt = &r.At
	case o.ProductID == "" || reason != "purchase":
		r.OneOf("billing_reason", "billing reason", reason,
			"purchase", "subscription_create", "subscription_cycle", "subscription_update")
		return provider.Translation{Ignored: "This order is not the purchase of a product."}
	default:
		report.Items = r.items(o.purchase)
	}
	total := domain.RefundTotal{At: r.At, Amount: withTax(o.Refunded, o.RefundedTax), Full: status == "refunded"}
	if total.Full || total.Amount > 0 {
		report.Facts.RefundTotals = []domain.RefundTotal{total}
	}
	return provider.Reporting(report)
}

func withTax(amount, tax int64) int64 { return max(max(amount, 0)+max(tax, 0), 0) }

var phases = map[string]domain.Phase{
	"incomplete": domain.PhaseNotStarted, "incomplete_expired": domain.PhaseExpired,
	"trialing": domain.PhaseActive, "active": domain.PhaseActive,
	"past_due": domain.PhaseOnHold, "paused": domain.PhasePaused,
	"unpaid": domain.PhaseExpired, "canceled": domain.PhaseCancelled,
}

// subscription reads the status, which is usually still active in a subscription.canceled event.
func (r *reader) subscription(action string) provider.Translation {
	var s purchase
	if !r.Decode(&s) {
		return provider.Translation{}
	}
	phase := r.Phase(s.Status, phases)
	if action == "revoked" && phase != domain.PhaseExpired {
		phase = domain.PhaseCancelled
	}
	report := r.report(domain.KindSubscription, s)
	report.Facts = r.Subscription(phase)
	report.Items = r.items(s)
	report.Starts = phase == domain.PhaseActive && action == "active"
	return provider.Reporting(report)
}

// disputeStatuses counts a prevented dispute as won, since the refund that prevented it revokes the order.
var disputeStatuses = map[string]domain.DisputeStatus{
	"early_warning": domain.DisputeInquiry, "needs_response": domain.DisputeOpen, "under_review": domain.DisputeOpen,
	"won": domain.DisputeWon, "prevented": domain.DisputeWon, "lost": domain.DisputeLost,
}

// refund reads what order.refunded lacks: the merchant's choice to revoke, a failure, and a dispute.
func (r *reader) refund() provider.Translation {
	var data struct {
		ID        string            `json:"id"`
		OrderID   string            `json:"order_id"`
		Status    string            `json:"status"`
		Revoke    bool              `json:"revoke_benefits"`
		Amount    int64             `json:"amount"`
		Tax       int64             `json:"tax_amount"`
		CreatedAt *domain.Timestamp `json:"created_at"`
		Dispute   struct {
			ID     string `json:"id"`
			Status string `json:"status"`
		} `json:"dispute"`
	}
	r.Decode(&data)
	report := domain.Report{Kind: domain.KindPayment, ExternalID: r.ID("order_id", data.OrderID)}
	r.OneOf("status", "status of a refund", cmp.Or(data.Status, "pending"), "pending", "succeeded", "failed", "canceled")
	switch {
	case data.Status == "succeeded" && data.Revoke:
		report.Facts.Refunds = []domain.Refund{{ID: r.ID("id", data.ID), Extent: domain.ExtentFull}}
	case data.Status == "failed" || data.Status == "canceled":
		report.Facts.FailedRefunds = []domain.FailedRefund{{
			ID:       r.ID("id", data.ID),
			Amount:   withTax(data.Amount, data.Tax),
			MadeAt:   provider.TimeOr(data.CreatedAt, time.Time{}),
			FailedAt: r.At,
		}}
	}
	if status, known := disputeStatuses[data.Dispute.Status]; known {
		report.Facts.Disputes = []domain.Dispute{r.Dispute(r.ID("dispute.id", data.Dispute.ID), status, nil)}
	} else if data.Dispute.Status != "" {
		r.Unknown("dispute.status", "status of a dispute", data.Dispute.Status)
	}
	if report.Facts.IsEmpty() {
		return provider.Translation{Ignored: "Amounts refunded are read from order.refunded."}
	}
	return provider.Reporting(report)
}
