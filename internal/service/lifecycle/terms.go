package lifecycle

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/grantline/grantline/internal/domain"
)

// loadTerms reads the part of the catalog that a plan of this ledger can refer to.
func (c *change) loadTerms(ctx context.Context, ledger domain.Ledger, e edit) (domain.Terms, error) {
	terms := domain.Terms{
		Now: c.now, Grace: c.business.Grace(), IssueMissing: e.issueMissing, NewID: domain.NewID,
		Entitlements: map[string]domain.Deliverable{},
	}
	var productIDs, entitlementIDs []string
	for _, line := range ledger.Purchase.Facts.Lines() {
		if line.ProductID != "" {
			productIDs = append(productIDs, line.ProductID)
		}
		if line.Terms != nil {
			entitlementIDs = append(entitlementIDs, line.Terms.EntitlementIDs...)
		}
	}
	var err error
	terms.Products, err = c.loadProducts(ctx, productIDs)
	if err != nil {
		return terms, err
	}
	for _, product := range terms.Products {
		entitlementIDs = append(entitlementIDs, product.EntitlementIDs...)
	}
	for _, access := range ledger.Access {
		entitlementIDs = append(entitlementIDs, access.EntitlementIDs...)
	}
	if err := c.loadEntitlements(ctx, entitlementIDs); err != nil {
		return terms, err
	}

	for id, entitlement := range c.entitlements {
		integration, ok := c.Integrations.Find(entitlement.Type)
		if !ok {
			return terms, fmt.Errorf("entitlement %s has the type %q, which this build cannot deliver",
				id, entitlement.Type)
		}
		deliverable := domain.Deliverable{
			Type: entitlement.Type, Handover: integration.Handover(entitlement.Config), Metadata: entitlement.Metadata,
		}
		if e.key != nil && e.key.grantID == "" && e.key.entitlementID == id {
			deliverable.Handover = domain.HandoverAtOnce
		}
		terms.Entitlements[id] = deliverable
	}
	return terms, c.holdBlankEntitlements(ctx, terms)
}

// loadProducts returns the products and all that they bundle.
func (c *change) loadProducts(ctx context.Context, ids []string) (map[string]domain.Product, error) {
	loaded := map[string]domain.Product{}
	var unread []string
	for _, id := range ids {
		if i := slices.IndexFunc(c.products, func(p domain.Product) bool { return p.ID == id }); i >= 0 {
			loaded[id] = c.products[i]
			unread = append(unread, c.products[i].BundledProductIDs...)
		} else {
			unread = append(unread, id)
		}
	}
	products, err := c.tx.ProductsWithBundled(ctx, c.business.ID, unread)
	if err == nil {
		maps.Copy(products, loaded)
	}
	return products, err
}

// loadEntitlements reads the entitlements, unless this change has read them all already.
func (c *change) loadEntitlements(ctx context.Context, ids []string) error {
	if !slices.ContainsFunc(ids, func(id string) bool { return c.entitlements[id].ID == "" }) {
		return nil
	}
	c.entitlements = map[string]domain.Entitlement{}
	entitlements, err := c.tx.GetEntitlements(ctx, c.business.ID, ids)
	if err != nil {
		return fmt.Errorf("load entitlements: %w", err)
	}
	for _, entitlement := range entitlements {
		c.entitlements[entitlement.ID] = entitlement
	}
	return nil
}
