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

// matchProducts returns the report's facts with its items as lines of our
// products. Items that cannot be matched are left out and reported as lacks.
func (r *recorder) matchProducts(report domain.Report, products map[string]string) (domain.Facts, []domain.WaitReason) {
	var lines []domain.Line
	var lacks []domain.WaitReason
	lineAt := map[string]int{}
	for _, item := range report.Items {
		refs := slices.Concat(item.Refs, item.Fallbacks)
		at := slices.IndexFunc(refs, func(ref string) bool { _, known := products[ref]; return known })
		if at < 0 {
			lacks = append(lacks, domain.WaitReason{
				Kind: domain.WaitForProduct, Refs: item.Refs, Fallbacks: item.Fallbacks, Name: item.Name,
				Message: fmt.Sprintf("No product is linked to %s.", item.Refs[len(item.Refs)-1]),
			})
			continue
		}
		productID := products[refs[at]]
		if productID == "" {
			continue
		}
		key := cmp.Or(item.Key, productID)
		if _, seen := lineAt[key]; !seen {
			lineAt[key] = len(lines)
			lines = append(lines, domain.Line{Key: key, ProductID: productID})
		}
		lines[lineAt[key]].Quantity += item.Quantity
	}
	lines = slices.DeleteFunc(lines, func(line domain.Line) bool {
		tooMany := line.Quantity > domain.MaxSeats && !r.event.Approved
		if tooMany {
			lacks = append(lacks, domain.WaitReason{
				Kind:    domain.WaitForApproval,
				Message: fmt.Sprintf("A quantity of %d is over the limit of %d a line.", line.Quantity, domain.MaxSeats),
			})
		}
		return tooMany
	})

	facts := report.Facts
	switch {
	case facts.Sale != nil:
		sale := *facts.Sale
		sale.Lines, facts.Sale = lines, &sale
	case facts.Plan != nil && len(lines) == 0 && len(lacks) > 0:
		// The old plan stays until the new one can be delivered.
		facts.Plan = nil
	case facts.Plan != nil:
		facts.Plan = &domain.SubscriptionPlan{At: facts.Plan.At, Lines: lines}
	}
	return facts, lacks
}

// namedProducts is the ids that a report's items go by, and what they stand for here.
type namedProducts struct {
	businessID string
	provider   domain.Provider
	refs       []string
	products   []domain.Product
	links      []store.ProductLink
}

func (r *recorder) namedBy(items []domain.Item) *namedProducts {
	named := &namedProducts{businessID: r.business.ID, provider: r.event.Provider}
	for _, item := range items {
		named.refs = append(append(named.refs, item.Refs...), item.Fallbacks...)
	}
	return named
}

// readProducts finds our own ids, which need no link: a checkout's metadata may carry one.
func (n *namedProducts) readProducts(ctx context.Context, q *store.Queries) (err error) {
	if slices.ContainsFunc(n.refs, func(ref string) bool { return strings.HasPrefix(ref, domain.PrefixProduct) }) {
		n.products, err = q.GetProducts(ctx, n.businessID, n.refs)
	}
	return err
}

func (n *namedProducts) readLinks(ctx context.Context, q *store.Queries) (err error) {
	if len(n.refs) > 0 && n.provider != domain.ProviderAPI {
		n.links, err = q.FindProductLinks(ctx, n.businessID, n.provider, n.refs)
	}
	return err
}

// byRef maps the ids to our products, or to "" where ignored.
func (n *namedProducts) byRef() map[string]string {
	found := map[string]string{}
	for _, product := range n.products {
		found[product.ID] = product.ID
	}
	for _, link := range n.links {
		found[link.ExternalID] = link.ProductID
	}
	return found
}
