package lifecycle

import (
	"context"
	"maps"
	"slices"

	"github.com/grantline/grantline/internal/domain"
)

// holdBackLargeLines is [domain.HoldBackLargePlanChange] and [domain.HoldBackLargeLines] for
// the purchase of a change.
func (c *change) holdBackLargeLines(
	ctx context.Context, reported domain.Facts, approved bool,
) (domain.Facts, *domain.WaitReason, error) {
	stored := c.ledger.Purchase.Facts
	var productIDs, entitlementIDs []string
	for _, facts := range []domain.Facts{stored, reported} {
		lines := facts.Lines()
		if facts.Sale != nil {
			lines = slices.Concat(lines, facts.Sale.Lines)
		}
		for _, line := range lines {
			productIDs = append(productIDs, line.ProductID)
		}
	}
	products, err := c.loadProducts(ctx, productIDs)
	if err != nil {
		return reported, nil, err
	}
	for _, product := range products {
		entitlementIDs = append(entitlementIDs, product.EntitlementIDs...)
	}
	if err := c.loadEntitlements(ctx, entitlementIDs); err != nil {
		return reported, nil, err
	}
	// The plan that follows need not read these again.
	c.products = slices.Collect(maps.Values(products))

	terms := domain.Terms{Products: products, Entitlements: map[string]domain.Deliverable{}}
	for id, entitlement := range c.entitlements {
		terms.Entitlements[id] = domain.Deliverable{Type: entitlement.Type}
	}
	reported, wait := domain.HoldBackLargePlanChange(c.ledger, reported, terms)
	if wait == nil {
		reported, wait = domain.HoldBackLargeLines(stored, reported, terms, approved)
	}
	return reported, wait, nil
}
