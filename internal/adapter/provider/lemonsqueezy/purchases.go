package lemonsqueezy

import (
	"encoding/json"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

type product struct {
	ProductID provider.Literal `json:"product_id"`
	VariantID provider.Literal `json:"variant_id"`
	Name      string           `json:"product_name"`
}

// attributes holds what is read of an order and of a subscription.
type attributes struct {
	Status     string            `json:"status"`
	CustomerID provider.Literal  `json:"customer_id"`
	Email      string            `json:"user_email"`
	UserName   string            `json:"user_name"`
	Test       bool              `json:"test_mode"`
	CreatedAt  *domain.Timestamp `json:"created_at"`
	UpdatedAt  *domain.Timestamp `json:"updated_at"`

	Total          provider.Literal `json:"total"`
	Currency       string           `json:"currency"`
	Refunded       bool             `json:"refunded"`
	RefundedAmount provider.Literal `json:"refunded_amount"`
	OrderItem      struct {
		product
		Quantity int32 `json:"quantity"`
	} `json:"first_order_item"`

	product
	OrderID provider.Literal  `json:"order_id"`
	EndsAt  *domain.Timestamp `json:"ends_at"`
	Pause   struct {
		Mode string `json:"mode"`
	} `json:"pause"`
	SubscriptionItem subscriptionItem `json:"first_subscription_item"`
}

// subscriptionItem is null during a trial. It is no pointer, because an event's id is a
// hash of its attributes, and must stay the same when the event is sent again.
type subscriptionItem struct {
	Quantity int32 `json:"quantity"`
	isGiven  bool
}

func (s *subscriptionItem) UnmarshalJSON(data []byte) error {
	type fields subscriptionItem
	s.isGiven = string(data) != "null"
	return json.Unmarshal(data, (*fields)(s))
}

type reader struct {
	provider.Reader
	attributes
	id string
}

// report offers each id with a prefix too, since products and variants are
// numbered apart and one number may be both. Usage-based items have quantity 0.
func (r *reader) report(kind domain.PurchaseKind, field string, p product, quantity int32) domain.Report {
	var refs []string
	if id := string(p.VariantID); id != "" {
		refs = append(refs, "variant:"+id, id)
	}
	if id := string(p.ProductID); id != "" {
		refs = append(refs, id, "product:"+id)
	}
	return domain.Report{
		Kind: kind, ExternalID: r.id, Buyer: r.Buyer(string(r.CustomerID), r.Email, r.UserName),
		Items: []domain.Item{r.Item(field, p.Name, new(max(quantity, 1)), refs...)},
	}
}

// order reads a sale and its refunds alike, since both events carry the whole order.
func (r *reader) order() provider.Translation {
	if r.ID("status", r.Status) == "pending" || r.Status == "failed" {
		return provider.Translation{Ignored: "The order is not paid."}
	}
	report := r.report(domain.KindPayment, "first_order_item", r.OrderItem.product, r.OrderItem.Quantity)
	// The key lets a subscription's line replace this one, if the order started a subscription.
	report.Items[0].Key = "order"
	report.Facts.Sale = r.Sale(r.Amount("total", r.Total, 0), r.Currency)
	report.Facts.Sale.At = provider.TimeOr(r.CreatedAt, r.At)

	refund := domain.Refund{
		ID: "total", Extent: domain.ExtentPartial, Amount: r.Amount("refunded_amount", r.RefundedAmount, 0),
	}
	switch r.Status {
	case "paid", "partial_refund":
	case "refunded", "fraudulent":
		r.Refunded = true
	default:
		r.Unknown("status", "status of an order", r.Status)
	}
	if r.Refunded && r.Status != "partial_refund" {
		refund.Extent = domain.ExtentFull
	}
	if refund.Extent == domain.ExtentFull || refund.Amount > 0 {
		report.Facts.Refunds = []domain.Refund{refund}
	}
	return provider.Reporting(report)
}

var phases = map[string]domain.Phase{
	"on_trial": domain.PhaseActive, "active": domain.PhaseActive,
	"past_due": domain.PhaseOnHold, "unpaid": domain.PhaseOnHold, "paused": domain.PhasePaused,
	"pause":     domain.PhasePaused,
	"cancelled": domain.PhaseExpired, "expired": domain.PhaseExpired,
}

func (r *reader) subscription(action string) provider.Translation {
	phase := r.Phase(r.Status, phases)
	if phase == domain.PhasePaused && r.Pause.Mode != "" {
		r.OneOf("pause.mode", "mode of a pause", r.Pause.Mode, "free", "void")
	}
	if phase == domain.PhasePaused && r.Pause.Mode == "free" {
		phase = domain.PhaseActive
	}
	report := r.report(domain.KindSubscription, "variant_id", r.product, r.SubscriptionItem.Quantity)
	report.Facts = r.Subscription(phase)
	report.Facts.Plan.QuantityUnstated = !r.SubscriptionItem.isGiven
	report.StatesQuantity = r.SubscriptionItem.isGiven
	report.Starts = phase == domain.PhaseActive && (action == "created" || action == "resumed" || action == "unpaused")
	if r.OrderID != "" {
		report.FirstPayment = r.ID("order_id", string(r.OrderID))
	}
	// A cancelled subscription runs until ends_at, and may be resumed until then.
	// Scheduling the end now keeps it correct if subscription_expired never arrives.
	if r.Status == "cancelled" {
		report.Facts.States[0].EffectiveAt = r.EndsAt.Time()
		if r.EndsAt == nil {
			report.Facts.States = nil
		}
	}
	return provider.Reporting(report)
}
