package domain

import "slices"

// FollowProduct returns the ledger with its access to a product, and to all
// that came in that product's bundle, as the catalogue would issue it now.
// Access that has ended is left alone, and so is an entitlement that a direct
// issue named. The grants are for [Plan] to bring into line.
//
// Besides the usual, terms must hold the products of all the ledger's access.
func FollowProduct(present Ledger, terms Terms, productID string) Ledger {
	p := newPlanner(present, terms)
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
		} else if parent := p.accessByID(access.ParentID); parent.Status == AccessRevoked ||
			(following[parent.ID] && !slices.Contains(p.Products[parent.ProductID].BundledProductIDs, access.ProductID)) {
			access.Status, access.Reason, access.RevokedAt = AccessRevoked, ReasonEntitlementRemoved, &p.Now
			p.foreseeLapse(access)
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
			isNew := p.accessIndex[parent.ID] >= len(present.Access)
			return !parent.ended() && (following[parent.ID] || isNew || dropped[childID])
		})
	}
	return p.Ledger
}

func (p *planner) followEntitlements(access *Access) {
	wanted := p.Products[access.ProductID].EntitlementIDs
	if terms := p.lines[access.Line].Terms; terms != nil && access.ParentID == "" {
		wanted = withMissing(wanted, terms.EntitlementIDs)
	}
	// Keeping the order makes a mere reordering no change.
	access.EntitlementIDs = withMissing(without(access.EntitlementIDs, without(access.EntitlementIDs, wanted)), wanted)
}

func (a Access) ended() bool { return a.Status == AccessRevoked || a.Status == AccessExpired }

// PreviewFollowProduct says which entitlements [FollowProduct] would add to a
// purchase and take from it, and whether it would change anything at all.
func PreviewFollowProduct(present Ledger, terms Terms, productID string) (gains, losses []string, changes bool) {
	settled := newPlanner(present, terms)
	settled.planAccess()
	followed := FollowProduct(settled.Ledger, terms, productID)
	before, after := settled.entitled(), followed.entitled()
	return without(after, before), without(before, after), !slices.EqualFunc(settled.Access, followed.Access, sameAccess)
}

func (l Ledger) entitled() (ids []string) {
	for _, access := range l.Access {
		if !access.ended() {
			ids = withMissing(ids, access.EntitlementIDs)
		}
	}
	return ids
}

// without returns a copy of ids that lacks those of unwanted. It is never nil.
func without(ids, unwanted []string) []string {
	return slices.DeleteFunc(append([]string{}, ids...), func(id string) bool { return slices.Contains(unwanted, id) })
}
