package domain

import (
	"slices"
	"time"
)

// planAccess updates the status of each existing access, and then issues access for the
// lines that have none. A root is an access that did not come with a bundle.
func (p *planner) planAccess() {
	p.accessIndex = make(map[string]int, len(p.Access))
	for i, access := range p.Access {
		p.accessIndex[access.ID] = i
	}
	roots := map[string]string{}
	// A bundle comes before its children, so a parent is updated before its child.
	for i := range p.Access {
		access := &p.Access[i]
		p.updateStatus(access)
		if access.ParentID == "" && access.Status != AccessRevoked {
			roots[access.Line] = access.ID
		}
	}
	for _, line := range p.Purchase.Facts.Lines() {
		rootID, hasAccess := roots[line.Key]
		switch {
		case !hasAccess:
			p.issueLine(line)
		case p.IssueMissing:
			p.issueMissing(rootID)
		}
	}
}

// paidStanding returns the status that the payments alone allow for one line.
func (p *planner) paidStanding(key string, at time.Time) Standing {
	standing := p.Purchase.Facts.Standing(at, p.Grace)
	line, listed := p.lines[key]
	switch {
	case !listed:
		return worst(standing, Standing{AccessRevoked, ReasonPlanChanged})
	case p.Purchase.Facts.paidUnits(line) == 0:
		return worst(standing, Standing{AccessRevoked, ReasonRefund})
	default:
		return standing
	}
}

// standing returns the status of an access at a time. It is the most severe of what the
// merchant's ruling, the payments, the parent bundle and the limits allow.
func (p *planner) standing(a *Access, at time.Time) Standing {
	expired := Standing{AccessExpired, ReasonAccessExpired}
	switch {
	case a.Status == AccessRevoked:
		return Standing{AccessRevoked, a.Reason}
	case a.RanOut:
		return expired
	}
	var inherited Standing
	if a.ParentID != "" {
		inherited = p.standing(p.accessByID(a.ParentID), at)
	} else {
		inherited = p.paidStanding(a.Line, at)
		if inherited.Status == AccessPending {
			// An access that exists cannot go back to "not started".
			inherited.Status = AccessSuspended
		}
	}
	standing := worst(a.rulingStanding(), inherited)
	if reached(a.ExpiresAt, at) || a.usageLimitReached() {
		return worst(standing, expired)
	}
	return standing
}

// updateStatus brings one access's status and lapse up to date.
func (p *planner) updateStatus(a *Access) {
	if a.Status == AccessRevoked {
		return
	}
	standing := p.standing(a, p.Now)
	if standing.Status == AccessRevoked {
		a.RevokedAt = earliest(a.LapsesAt, &p.Now)
	} else if line, listed := p.lines[a.Line]; listed {
		a.Units = int32(p.Purchase.Facts.paidUnits(line))
	}
	if standing.Status == AccessExpired && (reached(a.ExpiresAt, p.Now) || a.usageLimitReached()) {
		a.RanOut = true
	}
	if a.ParentID != "" {
		a.BundleExpiresAt = p.accessByID(a.ParentID).Expiry()
	}
	a.Status, a.Reason = standing.Status, standing.Reason
	p.setLapse(a)
}

// setLapse finds the first deadline at which an active access stops being active.
func (p *planner) setLapse(a *Access) {
	a.LapsesAt = nil
	a.LapseStatus, a.LapseReason = "", ""
	if a.Status != AccessActive {
		return
	}
	deadlines := p.Purchase.Facts.deadlines(p.Now, p.Grace)
	if expiry := a.Expiry(); expiry != nil {
		deadlines = append(deadlines, *expiry)
	}
	slices.SortFunc(deadlines, time.Time.Compare)
	for _, deadline := range deadlines {
		if then := p.standing(a, deadline); then.Status != AccessActive {
			a.LapsesAt = &deadline
			a.LapseStatus, a.LapseReason = then.Status, then.Reason
			return
		}
	}
}

// issueLine creates access for a line that has none. It does nothing if the line is not
// paid for, or if the merchant revoked the access that the new one would replace.
func (p *planner) issueLine(line Line) {
	if status := p.paidStanding(line.Key, p.Now).Status; status == AccessRevoked || status == AccessPending {
		return
	}
	access := p.newAccess(line.Key, line.ProductID)
	for i := range p.Access {
		earlier := &p.Access[i]
		_, stillListed := p.lines[earlier.Line]
		replaced := earlier.ParentID == "" && (earlier.Line == line.Key || !stillListed)
		switch {
		case replaced && earlier.Ruling == AccessRevoked:
			return
		case replaced && earlier.Ruling != "":
			// The ruling moves to the new access, so that removing it there removes it permanently.
			access.Ruling, access.Note = earlier.Ruling, earlier.Note
			earlier.Ruling, earlier.Note = "", ""
		}
	}
	if terms := line.Terms; terms != nil {
		access.EntitlementIDs = withMissing(access.EntitlementIDs, terms.EntitlementIDs)
		access.Metadata = terms.Metadata
		if terms.ExpiresAt != nil {
			access.ExpiresAt = terms.ExpiresAt
		}
		if terms.UsageLimit != nil {
			access.UsageLimit = terms.UsageLimit
		}
		if terms.Pending {
			access.Ruling = AccessPending
		}
	}
	p.addAccess(access)
	p.issueMissing(access.ID)
}

// issueMissing adds to a root and its descendants the bundled products and entitlements
// that their products have now and they lack.
func (p *planner) issueMissing(rootID string) {
	for _, id := range p.issueChildren(rootID, func(*Access, string) bool { return true }) {
		if member := p.accessByID(id); member.Status != AccessRevoked {
			member.EntitlementIDs = withMissing(member.EntitlementIDs, p.Products[member.ProductID].EntitlementIDs)
		}
	}
}

// issueChildren creates access to the bundled products that a root and its descendants
// lack, where wanted returns true. It returns the ids of the root and all its descendants.
// A product that nested bundles include twice is issued once.
func (p *planner) issueChildren(rootID string, wanted func(parent *Access, productID string) bool) []string {
	family := []string{rootID}
	members := map[string]bool{rootID: true}
	issued := map[string]bool{p.accessByID(rootID).ProductID: true}
	for _, access := range p.Access[p.accessIndex[rootID]:] {
		// A product that was removed from its bundle counts as missing, so it can be issued again.
		if members[access.ParentID] && access.Reason != ReasonEntitlementRemoved {
			family = append(family, access.ID)
			members[access.ID] = true
			issued[access.ProductID] = true
		}
	}
	for i := 0; i < len(family); i++ {
		member := *p.accessByID(family[i])
		if member.Status == AccessRevoked {
			continue
		}
		for _, productID := range p.Products[member.ProductID].BundledProductIDs {
			if issued[productID] || !wanted(&member, productID) {
				continue
			}
			issued[productID] = true
			child := p.newAccess(member.Line, productID)
			child.ParentID = member.ID
			child.Origin = OriginBundle
			child.Ruling, child.Note = p.earlierChildRuling(member.Line, productID)
			p.addAccess(child)
			family = append(family, child.ID)
		}
	}
	return family
}

// earlierChildRuling returns the merchant's ruling on the previous access to the same
// bundled product of a line. There is one when a subscription has ended and started again.
func (p *planner) earlierChildRuling(line, productID string) (ruling AccessStatus, note string) {
	for _, earlier := range slices.Backward(p.Access) {
		if earlier.ParentID != "" && earlier.Line == line && earlier.ProductID == productID {
			return earlier.Ruling, earlier.Note
		}
	}
	return "", ""
}

func (p *planner) newAccess(line, productID string) Access {
	product := p.Products[productID]
	access := Access{
		ID:             p.NewID(PrefixAccess),
		BusinessID:     p.Purchase.BusinessID,
		CustomerID:     p.Purchase.CustomerID,
		PurchaseID:     p.Purchase.ID,
		ProductID:      productID,
		Line:           line,
		Origin:         p.Purchase.Origin,
		EntitlementIDs: product.EntitlementIDs,
		UsageLimit:     product.UsageLimit,
		GrantedAt:      p.Now,
		CreatedAt:      p.Now,
	}
	if sale := p.Purchase.Facts.Sale; sale != nil {
		access.GrantedAt = sale.At
		if product.AccessDays != nil {
			access.ExpiresAt = new(Day.After(sale.At, int(*product.AccessDays)))
		}
	}
	return access
}

func (p *planner) addAccess(access Access) {
	p.accessIndex[access.ID] = len(p.Access)
	p.Access = append(p.Access, access)
	p.updateStatus(p.accessByID(access.ID))
}

// withMissing returns ids followed by the elements of more that are not in ids.
func withMissing(ids, more []string) []string {
	for _, id := range more {
		if !slices.Contains(ids, id) {
			ids = append(slices.Clip(ids), id)
		}
	}
	return ids
}
