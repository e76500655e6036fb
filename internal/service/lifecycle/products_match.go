package lifecycle

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// matchProducts returns the report's facts with its items converted to lines of our
// products. An item that cannot be delivered yet is left out, and gives a wait reason.
// products comes from [productLookup.byRef].
func (r *recorder) matchProducts(report domain.Report, products map[string]string) (domain.Facts, []domain.WaitReason) {
	var lines []domain.Line
	var waits []domain.WaitReason
	lineAt := map[string]int{}
	for _, item := range report.Items {
		productID, isLinked := productOf(item, products)
		if !isLinked && (item.Optional || isUsageOfAnother(item, report.Items)) {
			continue
		}
		if !isLinked {
			waits = append(waits, domain.WaitReason{
				Kind: domain.WaitForProduct, Refs: item.Refs, Fallbacks: item.Fallbacks, Name: item.Name,
				Message: fmt.Sprintf("No product is linked to %s.", item.Refs[len(item.Refs)-1]),
			})
			continue
		}
		if productID == "" {
			continue
		}
		key := cmp.Or(item.Key, productID)
		if _, seen := lineAt[key]; !seen {
			lineAt[key] = len(lines)
			lines = append(lines, domain.Line{Key: key, ProductID: productID})
		}
		if !item.Metered {
			lines[lineAt[key]].Quantity += item.Quantity
		}
	}
	for i := range lines {
		// A line of only metered items is one unit.
		lines[i].Quantity = max(lines[i].Quantity, 1)
	}

	facts := report.Facts
	switch {
	case facts.Sale != nil:
		sale := *facts.Sale
		sale.Lines = lines
		facts.Sale = &sale
	case facts.Plan != nil && len(lines) == 0 && len(waits) > 0:
		// The old plan stays until the new one can be delivered.
		facts.Plan = nil
	case facts.Plan != nil:
		facts.Plan = new(*facts.Plan)
		facts.Plan.Lines = lines
	}
	if report.StatesQuantity && len(lines) == 1 {
		facts.Quantity = &domain.StatedQuantity{At: report.Facts.Plan.At, Units: lines[0].Quantity}
	}
	return facts, waits
}

// productOf returns our product for an item, which is "" if the merchant chose to ignore it.
func productOf(item domain.Item, products map[string]string) (productID string, isLinked bool) {
	for _, ref := range slices.Concat(item.Refs, item.Fallbacks) {
		if productID, isLinked := products[ref]; isLinked {
			return productID, true
		}
	}
	return "", false
}

// isUsageOfAnother reports whether an item is the metered price of a product that another item sells.
func isUsageOfAnother(item domain.Item, items []domain.Item) bool {
	return item.Metered && slices.ContainsFunc(items, func(other domain.Item) bool {
		return !other.Metered && other.Refs[len(other.Refs)-1] == item.Refs[len(item.Refs)-1]
	})
}

// productLookup holds our products and links for the ids in a report's items.
type productLookup struct {
	products []domain.Product
	links    []store.ProductLink
}

func (r *recorder) lookUpProducts(ctx context.Context, items []domain.Item) (lookup productLookup, err error) {
	var refs []string
	for _, item := range items {
		refs = append(refs, item.Refs...)
		refs = append(refs, item.Fallbacks...)
	}
	// Our own product ids need no link, and a checkout's metadata may carry one.
	if slices.ContainsFunc(refs, func(ref string) bool { return strings.HasPrefix(ref, domain.PrefixProduct) }) {
		lookup.products, err = r.tx.GetProducts(ctx, r.business.ID, refs)
		if err != nil {
			return lookup, err
		}
	}
	if len(refs) > 0 && r.event.Provider != domain.ProviderAPI {
		lookup.links, err = r.tx.FindProductLinks(ctx, r.business.ID, r.event.Provider, refs)
	}
	return lookup, err
}

// byRef maps each known id to our product's id, or to "" if the merchant chose to ignore it.
func (l *productLookup) byRef() map[string]string {
	found := map[string]string{}
	for _, product := range l.products {
		found[product.ID] = product.ID
	}
	for _, link := range l.links {
		found[link.ExternalID] = link.ProductID
	}
	return found
}
