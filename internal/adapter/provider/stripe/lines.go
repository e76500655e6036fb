package stripe

import (
	"cmp"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
)

type price struct {
	ID      string `json:"id"`
	Product ref    `json:"product"`
	// A plan has its usage type at the top, and a price under recurring.
	UsageType string `json:"usage_type"`
	Recurring struct {
		UsageType string `json:"usage_type"`
	} `json:"recurring"`
}

// line is an item of a checkout or of a subscription.
type line struct {
	ID          string `json:"id"`
	Description string `json:"description"`
	Price       price  `json:"price"`
	Plan        price  `json:"plan"`
	Quantity    *int32 `json:"quantity"`
}

// items gives the lines no keys, because refunds do not refer to lines. A change of
// price within one product then does not count as a change of plan.
func (r *reader) items(field string, lines []line) []domain.Item {
	if !r.Lines(field, len(lines)) {
		return nil
	}
	var items []domain.Item
	for i, l := range lines {
		if l.Quantity == nil || *l.Quantity != 0 {
			p := cmp.Or(l.Price, l.Plan)
			item := r.Item(fmt.Sprintf("%s[%d]", field, i), l.Description, l.Quantity, p.ID, p.Product.ID)
			// A subscription's metered item has no quantity.
			item.Metered = l.Quantity == nil || cmp.Or(p.Recurring.UsageType, p.UsageType) == "metered"
			items = append(items, item)
		}
	}
	return items
}
