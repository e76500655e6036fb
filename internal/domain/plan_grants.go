package domain

import (
	"cmp"
	"slices"
)

// demand is an active access's need for grants of one entitlement.
type demand struct {
	entitlementID string
	access        *Access
	// perSeat asks for one grant for each unit of the access's line. Otherwise the
	// entitlement is granted once per purchase.
	perSeat bool
}

// planGrants assigns grants to each demand, and creates more where there are too few. It
// then delivers the assigned grants as far as possible, and revokes all others. Grants are
// referred to by their index in p.Grants.
func (p *planner) planGrants() {
	byEntitlement := map[string][]int{}
	keys := 0
	for i, grant := range p.Grants {
		byEntitlement[grant.EntitlementID] = append(byEntitlement[grant.EntitlementID], i)
		if grant.Type == TypeLicenseKey {
			keys++
		}
	}

	assigned := map[int]*Access{}
	var surplus []int
	for _, d := range p.demands() {
		seats := 1
		if d.perSeat {
			seats = int(d.access.Units)
		}
		candidates := p.candidates(d, byEntitlement[d.entitlementID], assigned)
		if missing := seats - len(candidates); d.perSeat && missing > 0 {
			keys += missing
			if p.keyLimit > 0 && keys > p.keyLimit {
				p.overKeyLimit = true
				return
			}
			p.Grants = slices.Grow(p.Grants, missing)
		}
		for len(candidates) < seats {
			candidates = append(candidates, len(p.Grants))
			seat := len(byEntitlement[d.entitlementID])
			byEntitlement[d.entitlementID] = append(byEntitlement[d.entitlementID], len(p.Grants))
			p.Grants = append(p.Grants, p.newGrant(d.entitlementID, seat))
		}
		for _, i := range candidates[:seats] {
			assigned[i] = d.access
		}
		surplus = append(surplus, candidates[seats:]...)
	}

	for _, i := range surplus {
		p.Grants[i].Surplus = true
	}
	for i := range p.Grants {
		if access, wanted := assigned[i]; wanted {
			p.serve(&p.Grants[i], access)
		} else {
			p.revokeUnwanted(&p.Grants[i])
		}
	}
}

// demands lists the grants that the active access needs. If several accesses need the same
// grant, the one that lasts longest gets it.
func (p *planner) demands() []demand {
	type key struct{ entitlementID, line string }
	var demands []demand
	index := map[key]int{}
	for i := range p.Access {
		access := &p.Access[i]
		if access.Status != AccessActive {
			continue
		}
		for _, id := range access.EntitlementIDs {
			k := key{entitlementID: id}
			perSeat := p.Entitlements[id].Type == TypeLicenseKey
			if perSeat {
				k.line = access.Line
			}
			at, exists := index[k]
			switch {
			case !exists:
				index[k] = len(demands)
				demands = append(demands, demand{entitlementID: id, access: access, perSeat: perSeat})
			case compareDeadlines(access.LapsesAt, demands[at].access.LapsesAt) > 0:
				demands[at].access = access
			}
		}
	}
	return demands
}

// candidates returns the unassigned grants that could meet a demand, best first. A seat
// belongs to its line, and moves to another line only when a plan change has removed its
// own. Seats in use come before surplus seats, and older before newer, so lowering the
// quantity revokes the newest.
func (p *planner) candidates(d demand, grants []int, assigned map[int]*Access) []int {
	lineOf := func(i int) string { return p.accessByID(p.Grants[i].AccessID).Line }
	var candidates []int
	for _, i := range grants {
		if assigned[i] != nil {
			continue
		}
		if _, listed := p.lines[lineOf(i)]; !d.perSeat || !listed || lineOf(i) == d.access.Line {
			candidates = append(candidates, i)
		}
	}
	slices.SortFunc(candidates, func(a, b int) int {
		return cmp.Or(
			compareBool(p.Grants[a].Surplus, p.Grants[b].Surplus),
			compareBool(lineOf(a) != d.access.Line, lineOf(b) != d.access.Line),
			cmp.Compare(p.Grants[a].Seat, p.Grants[b].Seat),
		)
	})
	return candidates
}

func (p *planner) newGrant(entitlementID string, seat int) Grant {
	entitlement := p.Entitlements[entitlementID]
	return Grant{
		ID:            p.NewID(PrefixGrant),
		BusinessID:    p.Purchase.BusinessID,
		CustomerID:    p.Purchase.CustomerID,
		PurchaseID:    p.Purchase.ID,
		EntitlementID: entitlementID,
		Type:          entitlement.Type,
		Seat:          int32(seat),
		Metadata:      entitlement.Metadata,
		CreatedAt:     p.Now,
	}
}

// serve assigns a wanted grant to an access, and delivers it if nothing else must happen first.
func (p *planner) serve(g *Grant, access *Access) {
	g.AccessID, g.ProductID = access.ID, access.ProductID
	g.Surplus = false
	if len(g.Blocks) > 0 {
		g.revoke(p.Now, blocksOf(g))
		return
	}
	g.LapsesAt, g.LapseReason = access.LapsesAt, access.LapseReason

	switch handover := p.Entitlements[g.EntitlementID].Handover; {
	case g.Status == GrantDelivered || g.Status == GrantFailed:
		// A Failed grant waits for a retry.
	case handover == HandoverByPlatform:
		if g.Status != GrantPending {
			g.await(PartyPlatform)
		}
	case handover == HandoverWhenFilled, handover == HandoverByMerchant && g.KeyID == "":
		g.await(PartyMerchant)
	default:
		if g.Type == TypeLicenseKey && g.KeyID == "" {
			g.KeyID = p.NewID(PrefixLicenseKey)
		}
		g.deliver(p.Now)
	}
}

// revokeUnwanted revokes a grant that its purchase does not want.
func (p *planner) revokeUnwanted(g *Grant) {
	access := p.accessByID(g.AccessID)
	var cause Reason
	switch {
	case access.Status != AccessActive:
		cause = access.Reason
	case !slices.Contains(access.EntitlementIDs, g.EntitlementID):
		cause = ReasonEntitlementRemoved
	case p.Purchase.Kind == KindSubscription:
		cause = ReasonPlanChanged
	default:
		cause = ReasonRefund
	}
	causes := append([]Reason{cause}, blocksOf(g)...)
	if g.Surplus && (g.Reason == ReasonPlanChanged || g.Reason == ReasonRefund) {
		// A seat that was given up earlier keeps its own reason when the other seats end.
		causes = append(causes, g.Reason)
	}
	g.revoke(p.Now, causes)
}

func blocksOf(g *Grant) []Reason {
	reasons := make([]Reason, len(g.Blocks))
	for i, block := range g.Blocks {
		reasons[i] = Reason(block)
	}
	return reasons
}
