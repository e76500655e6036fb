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
	paidStatuses = []string{"", "paid", "partially_refunded", "refunded"}
	cancellation = domain.Refund{ID: "cancelled", Extent: domain.ExtentFull}
)

func (r *reader) paidOrder() provider.Translation {
	var o order
	if !r.Decode(&o) || !r.Lines("line_items", len(o.Lines)) {
		return provider.Translation{}
	}
	report := r.paymentReport("id", o.ID, domain.Facts{})
	if !slices.Contains(paidStatuses, o.FinancialStatus) {
		return provider.Translation{
			Ignored: fmt.Sprintf("The order is not paid: its financial status is %q.",
				domain.CleanLine(o.FinancialStatus, 60)),
		}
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
	report.Facts.Sale = r.Sale(r.money("total_price", o.Total, o.Currency), o.Currency)

	for i, line := range o.Lines {
		field := fmt.Sprintf("line_items[%d]", i)
		variant := r.number(field+".variant_id", line.VariantID)
		product := r.number(field+".product_id", line.ProductID)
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

// editedOrder reads only removals. Additions come with orders/paid once they are paid for.
func (r *reader) editedOrder() provider.Translation {
	var body struct {
		Edit struct {
			ID      provider.Literal `json:"id"`
			OrderID provider.Literal `json:"order_id"`
			Lines   struct {
				Removals []struct {
					ID    provider.Literal `json:"id"`
					Delta int32            `json:"delta"`
				} `json:"removals"`
			} `json:"line_items"`
		} `json:"order_edit"`
	}
	r.Decode(&body)
	removal := domain.Refund{ID: r.id("order_edit.id", body.Edit.ID), Units: map[string]int{}}
	for _, line := range body.Edit.Lines.Removals {
		removal.Units[r.id("order_edit.line_items.removals.id", line.ID)] += max(int(line.Delta), -int(line.Delta))
	}
	if len(removal.Units) == 0 {
		return provider.Translation{
			Ignored: "The edit removed nothing. What it added is delivered once it is paid for.",
		}
	}
	facts := domain.Facts{Removals: []domain.Refund{removal}}
	return provider.Reporting(r.paymentReport("order_edit.order_id", body.Edit.OrderID, facts))
}
