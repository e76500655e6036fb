package domain

import (
	"cmp"
	"slices"
)

// claim is an active access's call for grants of one entitlement.
type claim struct {
	entitlementID string
	access        *Access
	// seated claims want one grant per unit of their line. Any other
	// entitlement is granted once per purchase.
	seated bool
}

func (p *planner) planGrants() {
	byEntitlement := map[string][]int{}
	for i, grant := range p.Grants {
		byEntitlement[grant.EntitlementID] = append(byEntitlement[grant.EntitlementID], i)
	}

	served := map[int]*Access{}
	var passedOver []int
	for _, c := range p.claims() {
		seats := 1
		if c.seated {
			seats = int(c.access.Units)
		}
		candidates := p.candidates(c, byEntitlement[c.entitlementID], served)
		for len(candidates) < seats {
			candidates = append(candidates, len(p.Grants))
			seat := len(byEntitlement[c.entitlementID])
			byEntitlement[c.entitlementID] = append(byEntitlement[c.entitlementID], len(p.Grants))
			p.Grants = append(p.Grants, p.newGrant(c.entitlementID, seat))
		}
		for _, i := range candidates[:seats] {
			served[i] = c.access
		}
		passedOver = append(passedOver, candidates[seats:]...)
	}

	for _, i := range passedOver {
		p.Grants[i].Surplus = true
	}
	for i := range p.Grants {
		if access, wanted := served[i]; wanted {
			p.serve(&p.Grants[i], access)
		} else {
			p.withdraw(&p.Grants[i])
		}
	}
}

// claims lists what the active access calls for. Where several could serve one
// claim, the one that lasts longest does.
func (p *planner) claims() []claim {
	type key struct{ entitlementID, line string }
	var claims []claim
	index := map[key]int{}
	for i := range p.Access {
		access := &p.Access[i]
		if access.Status != AccessActive {
			continue
		}
		for _, id := range access.EntitlementIDs {
			k, seated := key{entitlementID: id}, p.Entitlements[id].Type == TypeLicenseKey
			if seated {
				k.line = access.Line
			}
			at, claimed := index[k]
			switch {
			case !claimed:
				index[k] = len(claims)
				claims = append(claims, claim{entitlementID: id, access: access, seated: seated})
			case compareDeadlines(access.LapsesAt, claims[at].access.LapsesAt) > 0:
				claims[at].access = access
			}
		}
	}
	return claims
}

// candidates returns the grants that could serve a claim, best first. A seat
// belongs to its line, and passes to another only when a plan change has
// removed that line. Seats in use come before surplus ones and older before
// newer, so a smaller quantity gives up the newest.
func (p *planner) candidates(c claim, grants []int, served map[int]*Access) []int {
	lineOf := func(i int) string { return p.accessByID(p.Grants[i].AccessID).Line }
	var candidates []int
	for _, i := range grants {
		if served[i] != nil {
			continue
		}
		if _, listed := p.lines[lineOf(i)]; !c.seated || !listed || lineOf(i) == c.access.Line {
			candidates = append(candidates, i)
		}
	}
	slices.SortFunc(candidates, func(a, b int) int {
		return cmp.Or(
			compareBool(p.Grants[a].Surplus, p.Grants[b].Surplus),
			compareBool(lineOf(a) != c.access.Line, lineOf(b) != c.access.Line),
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

// serve moves a grant that its purchase wants as far toward Delivered as it can go.
func (p *planner) serve(g *Grant, access *Access) {
	g.AccessID, g.ProductID, g.Surplus = access.ID, access.ProductID, false
	if len(g.Blocks) > 0 {
		g.revoke(p.Now, blocksOf(g))
		return
	}
	g.LapsesAt, g.LapseReason = access.LapsesAt, access.LapseReason

	switch handover := p.Entitlements[g.EntitlementID].Handover; {
	case g.Status == GrantDelivered || g.Status == GrantFailed:
	case handover == HandoverByPlatform:
		if g.Status != GrantPending {
			g.await(PartyPlatform)
		}
	case handover == HandoverByMerchant && g.KeyID == "":
		g.await(PartyMerchant)
	default:
		if g.Type == TypeLicenseKey && g.KeyID == "" {
			g.KeyID = p.NewID(PrefixLicenseKey)
		}
		g.deliver(p.Now)
	}
}

// withdraw revokes a grant that its purchase does not want.
func (p *planner) withdraw(g *Grant) {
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
		// A seat given up earlier was not lost to whatever ends the others.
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
