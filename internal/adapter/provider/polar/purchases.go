package polar

import (
	"cmp"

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
	Seats *int32 `json:"seats"`
}

func (r *reader) report(kind domain.PurchaseKind, p purchase) domain.Report {
	buyer := r.Buyer(cmp.Or(p.CustomerID, p.Customer.ID), p.Customer.Email, p.Customer.Name)
	return domain.Report{Kind: kind, ExternalID: r.ID("id", p.ID), Buyer: buyer}
}

func (r *reader) items(p purchase) []domain.Item {
	return []domain.Item{r.Item("product_id", p.Product.Name, p.Seats, p.ProductID)}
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
	report := r.report(domain.KindPayment, o.purchase)
	switch {
	case o.SubscriptionID != "":
		report.Facts.Subscriptions = []string{r.ID("subscription_id", o.SubscriptionID)}
	case action != "paid":
	case o.ProductID == "" || cmp.Or(o.BillingReason, "purchase") != "purchase":
		return provider.Translation{Ignored: "This order is not the purchase of a product."}
	default:
		report.Facts.Sale = r.Sale(o.Total, o.Currency)
		report.Items = r.items(o.purchase)
	}
	refund := domain.Refund{
		ID: "total", Extent: domain.ExtentPartial, Amount: max(max(o.Refunded, 0)+max(o.RefundedTax, 0), 0),
	}
	if o.Status == "refunded" {
		refund.Extent = domain.ExtentFull
	}
	if refund.Extent == domain.ExtentFull || refund.Amount > 0 {
		report.Facts.Refunds = []domain.Refund{refund}
	}
	return provider.Reporting(report)
}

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

var disputeStatuses = map[string]domain.DisputeStatus{
	"early_warning": domain.DisputeInquiry, "needs_response": domain.DisputeOpen, "under_review": domain.DisputeOpen,
	"won": domain.DisputeWon, "prevented": domain.DisputeWon, "lost": domain.DisputeLost,
}

// refund reads what order.refunded lacks: the merchant's choice to revoke, and a dispute.
func (r *reader) refund() provider.Translation {
	var data struct {
		ID      string `json:"id"`
		OrderID string `json:"order_id"`
		Status  string `json:"status"`
		Revoke  bool   `json:"revoke_benefits"`
		Dispute struct {
			ID     string `json:"id"`
			Status string `json:"status"`
		} `json:"dispute"`
	}
	r.Decode(&data)
	report := domain.Report{Kind: domain.KindPayment, ExternalID: r.ID("order_id", data.OrderID)}
	if data.Revoke && data.Status == "succeeded" {
		report.Facts.Refunds = []domain.Refund{{ID: r.ID("id", data.ID), Extent: domain.ExtentFull}}
	}
	if status, known := disputeStatuses[data.Dispute.Status]; known {
		report.Facts.Disputes = []domain.Dispute{{ID: r.ID("dispute.id", data.Dispute.ID), At: r.At, Status: status}}
	}
	if len(report.Facts.Refunds)+len(report.Facts.Disputes) == 0 {
		return provider.Translation{Ignored: "Amounts refunded are read from order.refunded."}
	}
	return provider.Reporting(report)
}
