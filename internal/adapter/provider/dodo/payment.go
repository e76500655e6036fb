package dodo

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

// maxRelated is the most subscriptions, refunds or disputes that a payment may list.
const maxRelated = 100

type payment struct {
	PaymentID string   `json:"payment_id"`
	Status    string   `json:"status"`
	Customer  customer `json:"customer"`
	Cart      []struct {
		ProductID string `json:"product_id"`
		Quantity  *int32 `json:"quantity"`
	} `json:"product_cart"`
	SubscriptionID       string    `json:"subscription_id"`
	SubscriptionIDs      []string  `json:"subscription_ids"`
	MultiSubscription    bool      `json:"is_multi_subscription"`
	UpdatesPaymentMethod bool      `json:"is_update_payment_method"`
	Total                int64     `json:"total_amount"`
	Currency             string    `json:"currency"`
	RefundStatus         string    `json:"refund_status"`
	Refunds              []refund  `json:"refunds"`
	Disputes             []dispute `json:"disputes"`
}

func (r *reader) payment() provider.Translation {
	var p payment
	switch {
	case !r.Decode(&p):
		return provider.Translation{}
	case p.UpdatesPaymentMethod:
		return provider.Translation{Ignored: "This payment only updated a payment method."}
	case !r.succeeded("payment", p.Status, unpaidStatuses):
		return provider.Translation{Ignored: "The payment has not succeeded."}
	}
	counts := map[string]int{
		"subscription_ids": len(p.SubscriptionIDs), "refunds": len(p.Refunds), "disputes": len(p.Disputes),
	}
	for field, count := range counts {
		if count > maxRelated {
			r.Problems.Add(field, "Use at most %d entries.", maxRelated)
			return provider.Translation{}
		}
	}
	report := domain.Report{
		Kind: domain.KindPayment, ExternalID: r.ID("payment_id", p.PaymentID), Buyer: r.buyer(p.Customer),
	}
	report.Facts.Sale = &domain.Sale{At: r.At, Total: max(p.Total, 0), Currency: strings.ToUpper(p.Currency)}
	r.reversals(p, &report.Facts)

	for _, id := range append(p.SubscriptionIDs, p.SubscriptionID) {
		if id != "" && !slices.Contains(report.Facts.Subscriptions, id) {
			report.Facts.Subscriptions = append(report.Facts.Subscriptions, r.ID("subscription_id", id))
		}
	}
	switch {
	case len(report.Facts.Subscriptions) > 0 || p.MultiSubscription:
		// The payment is recorded even with no cart, because a dispute finds its subscription only through it.
		report.Facts.PaidAt = &r.At
		report.Items = r.mixedCart(p)
		report.MixedCart = len(report.Items) > 0
	case len(p.Cart) == 0:
		r.Problems.Add("product_cart",
			"List the products bought, or give the subscription_id that this payment is for.")
	case len(p.Cart) > domain.MaxItems:
		r.Problems.Add("product_cart", "Use at most %d lines.", domain.MaxItems)
	default:
		for i, line := range p.Cart {
			item := r.item(fmt.Sprintf("product_cart[%d].", i), line.ProductID, line.Quantity)
			report.Items = append(report.Items, item)
		}
	}
	return provider.Reporting(report)
}

// mixedCart returns the cart of a subscription's payment. The merchant's own backend may
// list anything there, so only what names one of our products counts.
func (r *reader) mixedCart(p payment) (items []domain.Item) {
	if len(p.Cart) > domain.MaxItems {
		r.Problems.Add("product_cart", "Use at most %d lines.", domain.MaxItems)
		return nil
	}
	for i, line := range p.Cart {
		isOurs := strings.HasPrefix(line.ProductID, domain.PrefixProduct)
		if (isOurs || !r.ownIDs) && (line.Quantity == nil || *line.Quantity > 0) {
			item := r.item(fmt.Sprintf("product_cart[%d].", i), line.ProductID, line.Quantity)
			item.Optional = r.ownIDs
			items = append(items, item)
		}
	}
	return items
}

// reversals reads the refunds and disputes that a late webhook already lists.
func (r *reader) reversals(p payment, facts *domain.Facts) {
	if p.RefundStatus == "full" {
		facts.Refunds = append(facts.Refunds, domain.Refund{ID: "full", Extent: domain.ExtentFull})
	}
	for _, refund := range p.Refunds {
		if refund.RefundID != "" && r.succeeded("refund", refund.Status, unrefundedStatuses) {
			facts.Refunds = append(facts.Refunds, refund.fact())
		}
	}
	for _, dispute := range p.Disputes {
		if fact, known := dispute.fact("", r); known {
			facts.Disputes = append(facts.Disputes, fact)
		}
	}
}

// The statuses of a payment and of a refund whose money has not moved.
var (
	unpaidStatuses = []string{
		"failed", "cancelled", "processing", "requires_customer_action", "requires_merchant_action",
		"requires_payment_method", "requires_confirmation", "requires_capture",
	}
	unrefundedStatuses = []string{"failed", "pending", "review"}
)

// succeeded reads the status of a payment or a refund. Without one, the event's type is believed.
func (r *reader) succeeded(what, status string, unsuccessful []string) bool {
	if status == "" || status == "succeeded" {
		return true
	}
	if !r.ownIDs {
		r.OneOf("status", "status of a successful "+what, status, unsuccessful...)
	}
	return false
}

type refund struct {
	RefundID  string `json:"refund_id"`
	PaymentID string `json:"payment_id"`
	Status    string `json:"status"`
	IsPartial *bool  `json:"is_partial"`
	Amount    int64  `json:"amount"`
	Currency  string `json:"currency"`
}

func (r refund) fact() domain.Refund {
	fact := domain.Refund{ID: r.RefundID, Amount: max(r.Amount, 0), Currency: strings.ToUpper(r.Currency)}
	switch {
	case r.IsPartial == nil:
	case *r.IsPartial:
		fact.Extent = domain.ExtentPartial
	default:
		fact.Extent = domain.ExtentFull
	}
	return fact
}

// refund uses the event's id for a refund that has no id of its own. If there is neither,
// refunds of the same amount count as one, so that retries cannot add up to a full refund.
func (r *reader) refund(eventID string, eventIDGiven bool) provider.Translation {
	var data refund
	if !r.Decode(&data) {
		return provider.Translation{}
	}
	if !r.succeeded("refund", data.Status, unrefundedStatuses) {
		return provider.Translation{Ignored: "The refund has not succeeded."}
	}
	if eventIDGiven {
		data.RefundID = cmp.Or(data.RefundID, eventID)
	}
	data.RefundID = cmp.Or(data.RefundID, fmt.Sprintf("amount:%d", data.Amount))
	r.Problems.Line("refund_id", data.RefundID, domain.MaxExternalID)
	if data.Amount < 0 {
		r.Problems.Add("amount", "Use 0 or more.")
	}
	return provider.Reporting(domain.Report{
		Kind: domain.KindPayment, ExternalID: r.ID("payment_id", data.PaymentID),
		Facts: domain.Facts{Refunds: []domain.Refund{data.fact()}},
	})
}

type dispute struct {
	DisputeID string           `json:"dispute_id"`
	PaymentID string           `json:"payment_id"`
	Status    string           `json:"dispute_status"`
	Stage     string           `json:"dispute_stage"`
	CreatedAt provider.Literal `json:"created_at"`
}

var disputeStatuses = map[string]domain.DisputeStatus{
	"opened": domain.DisputeOpen, "challenged": domain.DisputeOpen,
	"won": domain.DisputeWon, "cancelled": domain.DisputeWon,
	"lost": domain.DisputeLost, "accepted": domain.DisputeLost, "expired": domain.DisputeLost,
}

// fact uses the dispute's own status, or the event's action if it has none.
func (d dispute) fact(action string, r *reader) (domain.Dispute, bool) {
	word := strings.TrimPrefix(d.Status, "dispute_")
	if word == "" || (r.ownIDs && disputeStatuses[word] == "") {
		word = action
	}
	status, known := disputeStatuses[word]
	if !known && word != "" {
		r.Unknown("dispute_status", "status of a dispute", word)
	}
	if d.Stage != "" && !r.ownIDs {
		r.OneOf("dispute_stage", "stage of a dispute", d.Stage, "pre_dispute", "dispute", "pre_arbitration")
	}
	if d.Stage == "pre_dispute" && (status == domain.DisputeOpen || word == "expired") {
		status = domain.DisputeInquiry
	}
	return r.Dispute(domain.CleanLine(d.DisputeID, domain.MaxExternalID), status, d.CreatedAt.Time()), known
}

func (r *reader) dispute(action string) provider.Translation {
	var data dispute
	if !r.Decode(&data) {
		return provider.Translation{}
	}
	fact, _ := data.fact(action, r)
	return provider.Reporting(domain.Report{
		Kind: domain.KindPayment, ExternalID: r.ID("payment_id", data.PaymentID),
		Facts: domain.Facts{Disputes: []domain.Dispute{fact}},
	})
}
