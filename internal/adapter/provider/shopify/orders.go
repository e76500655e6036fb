package shopify

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

type customer struct {
	ID        provider.Literal `json:"id"`
	Email     string           `json:"email"`
	FirstName string           `json:"first_name"`
	LastName  string           `json:"last_name"`
}

type order struct {
	ID              provider.Literal  `json:"id"`
	Name            string            `json:"name"`
	CreatedAt       provider.Literal  `json:"created_at"`
	Outstanding     provider.Literal  `json:"total_outstanding"`
	FinancialStatus string            `json:"financial_status"`
	CancelledAt     *domain.Timestamp `json:"cancelled_at"`
	Email           string            `json:"email"`
	ContactEmail    string            `json:"contact_email"`
	Customer        customer          `json:"customer"`
	Currency        string            `json:"currency"`
	Total           provider.Literal  `json:"total_price"`
	TotalSet        struct {
		Presentment struct {
			Amount   provider.Literal `json:"amount"`
			Currency string           `json:"currency_code"`
		} `json:"presentment_money"`
	} `json:"total_price_set"`
	Lines []struct {
		ID        provider.Literal `json:"id"`
		ProductID provider.Literal `json:"product_id"`
		VariantID provider.Literal `json:"variant_id"`
		Title     string           `json:"title"`
		Quantity  *int32           `json:"quantity"`
	} `json:"line_items"`
	Refunds []refund `json:"refunds"`
}

var (
	paidStatuses   = []string{"paid", "partially_refunded", "refunded"}
	unpaidStatuses = []string{"pending", "authorized", "partially_paid", "voided", "expired"}
	cancellation   = domain.Refund{ID: "cancelled", Extent: domain.ExtentFull}
)

// whyUnpaid returns why an order delivers nothing yet, or "".
func (r *reader) whyUnpaid(topic string, o order) string {
	switch {
	case o.FinancialStatus == "" && topic == "orders/paid":
		return ""
	case o.FinancialStatus == "":
		return "The order has no financial status."
	case !slices.Contains(paidStatuses, o.FinancialStatus):
		r.OneOf("financial_status", "financial status", o.FinancialStatus, unpaidStatuses...)
		return fmt.Sprintf("The order is not paid: its financial status is %q.", domain.CleanLine(o.FinancialStatus, 60))
	case topic == "orders/updated" && o.FinancialStatus == "partially_refunded" &&
		r.money("total_outstanding", o.Outstanding, o.Currency) > 0:
		return "A part of the order is not paid yet."
	default:
		return ""
	}
}

// paidOrder reads an order that is paid, under any of three topics. Shopify sends no
// orders/paid for an order that an app creates as paid, or for an edit that costs nothing.
func (r *reader) paidOrder(topic string) provider.Translation {
	var o order
	if !r.Decode(&o) || !r.Lines("line_items", len(o.Lines)) {
		return provider.Translation{}
	}
	report := r.paymentReport("id", o.ID, domain.Facts{})
	if why := r.whyUnpaid(topic, o); why != "" {
		return provider.Translation{Ignored: why}
	}
	c := o.Customer
	report.Buyer = r.Buyer(r.number("customer.id", c.ID), cmp.Or(o.Email, o.ContactEmail, c.Email),
		c.FirstName+" "+c.LastName)
	report.Buyer.EmailIsOfOrder = c.Email != "" && domain.EmailKey(c.Email) != domain.EmailKey(report.Buyer.Email)
	// Refunds are made in the currency that the buyer paid in.
	if paid := o.TotalSet.Presentment; paid.Currency != "" && paid.Currency != o.Currency {
		o.Total = paid.Amount
		o.Currency = paid.Currency
	}
	sale := r.Sale(r.money("total_price", o.Total, o.Currency), o.Currency)
	sale.Name = domain.CleanLine(o.Name, domain.MaxExternalID)
	sale.UnitsPaid = map[string]int{}
	sale.UnitsOrdered = sale.UnitsPaid
	report.Facts.Sale = sale
	if topic == "orders/updated" {
		report.PlacedAt = cmp.Or(o.CreatedAt.Time(), &r.At)
		// After an edit the total counts the removed lines too, which is more than was paid.
		sale.Total = 0
	}

	for i, line := range o.Lines {
		field := fmt.Sprintf("line_items[%d]", i)
		variant := r.number(field+".variant_id", line.VariantID)
		product := r.number(field+".product_id", line.ProductID)
		if line.ID != "" {
			sale.UnitsPaid[r.id(field+".id", line.ID)] = int(*cmp.Or(line.Quantity, new(int32(1))))
		}
		// A tip or a custom line has neither id.
		if variant+product != "" && (line.Quantity == nil || *line.Quantity != 0) {
			item := r.Item(field, line.Title, line.Quantity, variant, product)
			item.Key = r.id(field+".id", line.ID)
			if len(item.Refs) == 2 {
				item.VariantID = variant
				item.ProductID = product
			}
			report.Items = append(report.Items, item)
		}
	}
	for _, earlier := range o.Refunds {
		if fact, counts := r.refund(earlier); counts {
			report.Facts.Refunds = append(report.Facts.Refunds, fact)
		}
	}
	if o.CancelledAt != nil || o.FinancialStatus == "refunded" {
		report.Facts.Refunds = append(report.Facts.Refunds, cancellation)
	}
	return provider.Reporting(report)
}

func (r *reader) cancelledOrder() provider.Translation {
	var o order
	if r.Decode(&o) && o.CancelledAt == nil {
		r.Problems.Add("cancelled_at", "This is required of a cancelled order.")
	}
	return provider.Reporting(r.paymentReport("id", o.ID, domain.Facts{Refunds: []domain.Refund{cancellation}}))
}

// editedLine is a change to the quantity of one line.
type editedLine struct {
	ID    provider.Literal `json:"id"`
	Delta int32            `json:"delta"`
}

func (r *reader) editedUnits(field string, lines []editedLine) map[string]int {
	units := map[string]int{}
	for _, line := range lines {
		units[r.id("order_edit.line_items."+field+".id", line.ID)] += max(int(line.Delta), -int(line.Delta))
	}
	return units
}

// editedOrder revokes what an edit removed. It does not name the products that it added, so
// it waits until the whole order is reported as paid with them.
func (r *reader) editedOrder() provider.Translation {
	var body struct {
		Edit struct {
			ID      provider.Literal `json:"id"`
			OrderID provider.Literal `json:"order_id"`
			Lines   struct {
				Additions []editedLine `json:"additions"`
				Removals  []editedLine `json:"removals"`
			} `json:"line_items"`
		} `json:"order_edit"`
	}
	r.Decode(&body)
	edit := body.Edit
	id := r.id("order_edit.id", edit.ID)
	if len(edit.Lines.Removals)+len(edit.Lines.Additions) == 0 {
		return provider.Translation{Ignored: "The edit changed no quantity."}
	}
	report := r.paymentReport("order_edit.order_id", edit.OrderID, domain.Facts{})
	if len(edit.Lines.Removals) > 0 {
		report.Facts.Removals = []domain.Refund{{ID: id, Units: r.editedUnits("removals", edit.Lines.Removals)}}
	}
	if len(edit.Lines.Additions) > 0 {
		report.Addition = &domain.Addition{At: r.At, Units: r.editedUnits("additions", edit.Lines.Additions)}
	}
	return provider.Reporting(report)
}
