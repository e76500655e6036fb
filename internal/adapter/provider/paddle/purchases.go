package paddle

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

type named struct {
	Name string `json:"name"`
}

type item struct {
	Price struct {
		ID        string `json:"id"`
		ProductID string `json:"product_id"`
		// BillingCycle is null on a price that is charged once.
		BillingCycle json.RawMessage `json:"billing_cycle"`
	} `json:"price"`
	Product   named  `json:"product"`
	Quantity  *int32 `json:"quantity"`
	Recurring *bool  `json:"recurring"`
}

type totals struct {
	Total      provider.Literal `json:"total"`
	GrandTotal provider.Literal `json:"grand_total"`
}

type lineItem struct {
	ID      string `json:"id"`
	PriceID string `json:"price_id"`
	Product named  `json:"product"`
	Totals  totals `json:"totals"`
}

// transaction delivers the items that were bought once. The recurring items of a
// subscription are delivered by the subscription's own events.
func (r *reader) transaction() provider.Translation {
	var t struct {
		ID             string `json:"id"`
		CustomerID     string `json:"customer_id"`
		SubscriptionID string `json:"subscription_id"`
		Origin         string `json:"origin"`
		Currency       string `json:"currency_code"`
		Items          []item `json:"items"`
		Details        struct {
			Totals totals     `json:"totals"`
			Lines  []lineItem `json:"line_items"`
		} `json:"details"`
	}
	if !r.Decode(&t) {
		return provider.Translation{}
	}
	if t.Origin == "subscription_payment_method_change" {
		return provider.Translation{Ignored: "This transaction only updated a payment method."}
	}
	total := cmp.Or(
		r.Amount("details.totals.grand_total", t.Details.Totals.GrandTotal, 0),
		r.Amount("details.totals.total", t.Details.Totals.Total, 0),
	)
	sale := r.Sale(total, t.Currency)
	sale.Outright = true
	sale.LineTotals = map[string]int64{}
	report := domain.Report{
		Kind:       domain.KindPayment,
		ExternalID: r.ID("id", t.ID),
		Buyer:      r.Buyer(t.CustomerID, "", ""),
		Facts:      domain.Facts{Sale: sale},
	}
	if t.SubscriptionID != "" {
		report.Facts.Subscriptions = []string{r.ID("subscription_id", t.SubscriptionID)}
	}
	if (t.SubscriptionID == "" || len(t.Items) > 0) && !r.Lines("items", len(t.Items)) {
		return provider.Translation{}
	}

	// Refunds refer to items by the ids in details.line_items.
	linesByPrice := map[string][]lineItem{}
	for _, line := range t.Details.Lines {
		linesByPrice[line.PriceID] = append(linesByPrice[line.PriceID], line)
	}
	for i, it := range t.Items {
		if t.SubscriptionID != "" && string(it.Price.BillingCycle) != "null" {
			continue
		}
		var line lineItem
		if lines := linesByPrice[it.Price.ID]; len(lines) > 0 {
			line = lines[0]
			linesByPrice[it.Price.ID] = lines[1:]
			lineID := r.ID("details.line_items.id", line.ID)
			sale.LineTotals[lineID] = r.Amount("details.line_items.totals.total", line.Totals.Total, 0)
		}
		bought := r.Item(fmt.Sprintf("items[%d]", i), line.Product.Name, it.Quantity, it.Price.ID, it.Price.ProductID)
		bought.Key = line.ID
		report.Items = append(report.Items, bought)
	}
	return provider.Reporting(report)
}

var phases = map[string]domain.Phase{
	"trialing": domain.PhaseActive, "active": domain.PhaseActive,
	"past_due": domain.PhaseOnHold, "paused": domain.PhasePaused, "canceled": domain.PhaseCancelled,
}

// subscription reads only the status, which a scheduled change leaves as it is.
func (r *reader) subscription(action string) provider.Translation {
	var s struct {
		ID         string `json:"id"`
		Status     string `json:"status"`
		CustomerID string `json:"customer_id"`
		Items      []item `json:"items"`
	}
	if !r.Decode(&s) {
		return provider.Translation{}
	}
	phase := r.Phase(s.Status, phases)
	report := domain.Report{
		Kind:       domain.KindSubscription,
		ExternalID: r.ID("id", s.ID),
		Buyer:      r.Buyer(s.CustomerID, "", ""),
		Facts:      r.Subscription(phase),
		Starts:     phase == domain.PhaseActive && (action == "activated" || action == "resumed"),
	}
	if len(s.Items) == 0 && phase != domain.PhaseActive {
		report.Facts.Plan = nil
	} else if r.Lines("items", len(s.Items)) {
		for i, it := range s.Items {
			if it.Recurring == nil || *it.Recurring {
				field := fmt.Sprintf("items[%d]", i)
				bought := r.Item(field, it.Product.Name, it.Quantity, it.Price.ID, it.Price.ProductID)
				report.Items = append(report.Items, bought)
			}
		}
	}
	return provider.Reporting(report)
}
