package domain

import "slices"

// FollowProduct applies a product's current definition to an existing purchase. It returns
// the ledger with its access to that product, and to everything in the product's bundle, as
// it would be issued now. It keeps access that has ended, and entitlements that a direct
// issue named. Call [Plan] afterwards to update the grants.
//
// terms.Products must also hold the product of every access in the ledger.
func FollowProduct(current Ledger, terms Terms, productID string) Ledger {
	p := newPlanner(current, terms)
	p.planAccess()

	following, dropped := map[string]bool{}, map[string]bool{}
	var roots []string
	for i := range p.Access {
		access := &p.Access[i]
		if access.ended() {
			continue
		}
		if access.ParentID == "" {
			roots = append(roots, access.ID)
		} else if p.leftItsBundle(access, following) {
			access.Status, access.Reason = AccessRevoked, ReasonEntitlementRemoved
			access.RevokedAt = &p.Now
			p.setLapse(access)
			dropped[access.ProductID] = true
			continue
		}
		if access.ProductID == productID || following[access.ParentID] {
			following[access.ID] = true
			p.followEntitlements(access)
		}
	}
	for _, rootID := range roots {
		// A product that left one bundle stays if another part of the purchase has it too.
		p.issueChildren(rootID, func(parent *Access, childID string) bool {
			isNew := p.accessIndex[parent.ID] >= len(current.Access)
			return !parent.ended() && (following[parent.ID] || isNew || dropped[childID])
		})
	}
	return p.Ledger
}

// leftItsBundle reports whether a child access must go: its parent is revoked, or follows
// a product that no longer bundles the child's.
func (p *planner) leftItsBundle(child *Access, following map[string]bool) bool {
	parent := p.accessByID(child.ParentID)
	stillBundled := slices.Contains(p.Products[parent.ProductID].BundledProductIDs, child.ProductID)
	return parent.Status == AccessRevoked || (following[parent.ID] && !stillBundled)
}

// followEntitlements gives an access the entitlements that its product has now.
func (p *planner) followEntitlements(access *Access) {
	wanted := p.Products[access.ProductID].EntitlementIDs
	if terms := p.lines[access.Line].Terms; terms != nil && access.ParentID == "" {
		wanted = withMissing(wanted, terms.EntitlementIDs)
	}
	// The existing order is kept, so reordering a product's entitlements changes no access.
	unwanted := without(access.EntitlementIDs, wanted)
	access.EntitlementIDs = withMissing(without(access.EntitlementIDs, unwanted), wanted)
}

func (a Access) ended() bool { return a.Status == AccessRevoked || a.Status == AccessExpired }

// PreviewFollowProduct says which entitlements [FollowProduct] would add to a
// purchase and take from it, and whether it would change anything at all.
func PreviewFollowProduct(current Ledger, terms Terms, productID string) (gains, losses []string, changes bool) {
	planned := newPlanner(current, terms)
	planned.planAccess()
	followed := FollowProduct(planned.Ledger, terms, productID)
	before, after := planned.entitlementIDs(), followed.entitlementIDs()
	changes = !slices.EqualFunc(planned.Access, followed.Access, sameAccess)
	return without(after, before), without(before, after), changes
}

func (l Ledger) entitlementIDs() (ids []string) {
	for _, access := range l.Access {
		if !access.ended() {
			ids = withMissing(ids, access.EntitlementIDs)
		}
	}
	return ids
}

// without returns a copy of ids with the unwanted ones removed. It is never nil.
func without(ids, unwanted []string) []string {
	return slices.DeleteFunc(append([]string{}, ids...), func(id string) bool { return slices.Contains(unwanted, id) })
}
