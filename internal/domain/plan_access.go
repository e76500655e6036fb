package domain

import (
	"slices"
	"time"
)

func (p *planner) planAccess() {
	p.accessIndex = make(map[string]int, len(p.Access))
	for i, access := range p.Access {
		p.accessIndex[access.ID] = i
	}
	roots := map[string]string{}
	// A bundle comes before its children, so each child sees its parent settled.
	for i := range p.Access {
		access := &p.Access[i]
		p.settle(access)
		if access.ParentID == "" && access.Status != AccessRevoked {
			roots[access.Line] = access.ID
		}
	}
	for _, line := range p.Purchase.Facts.Lines() {
		rootID, open := roots[line.Key]
		switch {
		case !open:
			p.issueLine(line)
		case p.IssueMissing:
			p.issueMissing(rootID)
		}
	}
}

// paidStanding is what the money allows for one line.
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

// standing weighs the merchant's ruling, the money, the bundle and the limits.
func (p *planner) standing(a *Access, at time.Time) Standing {
	expired := Standing{AccessExpired, ReasonAccessExpired}
	switch {
	case a.Status == AccessRevoked:
		return Standing{AccessRevoked, a.Reason}
	case a.RanOut:
		return expired
	}
	var above Standing
	if a.ParentID != "" {
		above = p.standing(p.accessByID(a.ParentID), at)
	} else if above = p.paidStanding(a.Line, at); above.Status == AccessPending {
		// Access that exists cannot go back to not started.
		above.Status = AccessSuspended
	}
	standing := worst(a.rulingStanding(), above)
	if reached(a.ExpiresAt, at) || a.usesSpent() {
		return worst(standing, expired)
	}
	return standing
}

// settle brings one access's status and lapse up to date.
func (p *planner) settle(a *Access) {
	if a.Status == AccessRevoked {
		return
	}
	standing := p.standing(a, p.Now)
	if standing.Status == AccessRevoked {
		a.RevokedAt = earliest(a.LapsesAt, &p.Now)
	} else if line, listed := p.lines[a.Line]; listed {
		a.Units = int32(p.Purchase.Facts.paidUnits(line))
	}
	if standing.Status == AccessExpired && (reached(a.ExpiresAt, p.Now) || a.usesSpent()) {
		a.RanOut = true
	}
	if a.ParentID != "" {
		a.BundleExpiresAt = p.accessByID(a.ParentID).Expiry()
	}
	a.Status, a.Reason = standing.Status, standing.Reason
	p.foreseeLapse(a)
}

func (p *planner) foreseeLapse(a *Access) {
	a.LapsesAt, a.LapseStatus, a.LapseReason = nil, "", ""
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
			a.LapsesAt, a.LapseStatus, a.LapseReason = &deadline, then.Status, then.Reason
			return
		}
	}
}

// issueLine opens access for a line that has none, unless the line was never
// or is no longer paid, or the merchant revoked what it would replace.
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
			// The ruling moves on, so that lifting it there lifts it for good.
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
	p.add(access)
	p.issueMissing(access.ID)
}

// issueMissing gives an access and its bundle's children whatever their
// products have now and they lack.
func (p *planner) issueMissing(rootID string) {
	for _, id := range p.issueChildren(rootID, func(*Access, string) bool { return true }) {
		if member := p.accessByID(id); member.Status != AccessRevoked {
			member.EntitlementIDs = withMissing(member.EntitlementIDs, p.Products[member.ProductID].EntitlementIDs)
		}
	}
}

// issueChildren opens access to the bundled products that a root's family lacks
// and that are wanted, and returns the family. A product reached twice through
// nested bundles is issued once.
func (p *planner) issueChildren(rootID string, wanted func(parent *Access, productID string) bool) []string {
	family := []string{rootID}
	members := map[string]bool{rootID: true}
	issued := map[string]bool{p.accessByID(rootID).ProductID: true}
	for _, access := range p.Access[p.accessIndex[rootID]:] {
		// One that was taken out of its bundle can be put back.
		if members[access.ParentID] && access.Reason != ReasonEntitlementRemoved {
			family = append(family, access.ID)
			members[access.ID], issued[access.ProductID] = true, true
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
			child.ParentID, child.Origin = member.ID, OriginBundle
			child.Ruling, child.Note = p.earlierChildRuling(member.Line, productID)
			p.add(child)
			family = append(family, child.ID)
		}
	}
	return family
}

// earlierChildRuling is the merchant's word on the same part of the same
// bundle before the subscription ended and was revived.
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

func (p *planner) add(access Access) {
	p.accessIndex[access.ID] = len(p.Access)
	p.Access = append(p.Access, access)
	p.settle(p.accessByID(access.ID))
}

// withMissing returns ids followed by those of more that it lacks.
func withMissing(ids, more []string) []string {
	for _, id := range more {
		if !slices.Contains(ids, id) {
			ids = append(slices.Clip(ids), id)
		}
	}
	return ids
}
