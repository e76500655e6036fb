package domain

import (
	"cmp"
	"fmt"
	"slices"
)

// An order's size is its number of license keys. Every other entitlement is granted once for
// a purchase, whatever the quantity.
const (
	// MaxKeysUnapproved is the most keys that an order gets without the merchant's approval.
	MaxKeysUnapproved = 1000
	// MaxKeys is the most keys that one purchase can have, revoked ones included.
	MaxKeys = 100_000
	// MaxKeysInMail is the most keys that an e-mail shows. With more, it links to their list.
	MaxKeysInMail = 50
)

// HoldBackLargeLines returns reported facts without the lines that would make their purchase
// too large, and the reason why those wait. What is already stored never waits, so a large
// order is approved once, and its renewals and refunds are applied like any other.
// terms must have the products of both sets of facts.
func HoldBackLargeLines(stored, reported Facts, terms Terms, approved bool) (Facts, *WaitReason) {
	limit := MaxKeysUnapproved
	if approved {
		limit = MaxKeys
	}
	var total int
	switch {
	case reported.Sale != nil:
		sale := *reported.Sale
		var storedLines []Line
		if stored.Sale != nil {
			storedLines = stored.Sale.Lines
		}
		sale.Lines, total = terms.linesWithin(limit, storedLines, sale.Lines)
		if len(sale.Lines) == len(reported.Sale.Lines) {
			return reported, nil
		}
		reported.Sale = &sale
	case reported.Plan != nil:
		plan := *reported.Plan
		plan.Lines, total = terms.linesWithin(limit, nil, plan.Lines)
		if total <= limit || (stored.Plan != nil && total <= terms.countKeys(stored.Lines()...)) {
			return reported, nil
		}
		reported.Plan = &plan
		if stored.Plan != nil || len(plan.Lines) == 0 {
			// The old plan stays until the new one can be delivered.
			reported.Plan, reported.Quantity = nil, nil
		}
	default:
		return reported, nil
	}
	return reported, largeOrderWait(total)
}

// HoldBackLargePlanChange returns reported facts without a plan whose keys would take the
// purchase past [MaxKeys] together with those that it has, and the reason why it waits. Keys
// are never deleted, so a plan that is small enough by itself can still be too large.
func HoldBackLargePlanChange(ledger Ledger, reported Facts, terms Terms) (Facts, *WaitReason) {
	stored := ledger.Purchase.Facts
	if stored.Plan == nil || reported.Plan == nil || reported.Plan.At.Before(stored.Plan.At) {
		return reported, nil
	}
	lines := reported.Plan.Lines
	grows := slices.ContainsFunc(lines, func(line Line) bool {
		return !slices.ContainsFunc(stored.Lines(), func(old Line) bool {
			return old.Key == line.Key && old.ProductID == line.ProductID && old.Quantity >= line.Quantity
		})
	})
	if !grows || terms.countKeys(lines...) > MaxKeys {
		return reported, nil
	}
	held, added := terms.keysToAdd(ledger, lines)
	if added == 0 || held+added <= MaxKeys {
		return reported, nil
	}
	reported.Plan, reported.Quantity = nil, nil
	return reported, &WaitReason{Kind: WaitForSmallerOrder, Message: fmt.Sprintf(
		"This plan needs %d new license keys, and the subscription has %d, revoked ones included. Together they "+
			"are over the limit of %d for one purchase, so the old plan stays. Cancel this subscription, and sell "+
			"the new plan as a new one.", added, held, MaxKeys)}
}

// keysToAdd returns how many keys a ledger has, and how many more it needs for some lines. As
// in [Plan], a line keeps its own keys, and can take over those of a line that is gone.
func (t Terms) keysToAdd(ledger Ledger, lines []Line) (held, added int) {
	type seats struct{ entitlementID, line string }
	wanted := map[seats]int{}
	listed := map[string]bool{}
	for _, line := range lines {
		listed[line.Key] = true
		for id := range t.keyEntitlements(line.ProductID) {
			wanted[seats{id, line.Key}] += line.Quantity
		}
	}
	lineOf := map[string]string{}
	for _, access := range ledger.Access {
		lineOf[access.ID] = access.Line
	}
	missing := map[string]int{}
	for _, grant := range ledger.Grants {
		if grant.Type != TypeLicenseKey {
			continue
		}
		held++
		if line := lineOf[grant.AccessID]; listed[line] {
			wanted[seats{grant.EntitlementID, line}]--
		} else {
			missing[grant.EntitlementID]--
		}
	}
	for of, count := range wanted {
		missing[of.entitlementID] += max(count, 0)
	}
	for _, count := range missing {
		added += max(count, 0)
	}
	return held, added
}

func largeOrderWait(keys int) *WaitReason {
	if keys > MaxKeys {
		return &WaitReason{Kind: WaitForSmallerOrder, Message: fmt.Sprintf(
			"This order has %d license keys, which is over the limit of %d for one purchase, so it cannot be "+
				"approved. Refund it, or attach fewer keys to its product, and then replay this event.", keys, MaxKeys)}
	}
	return &WaitReason{Kind: WaitForApproval, Message: fmt.Sprintf(
		"This order has %d license keys, which is over the limit of %d for delivery without approval.",
		keys, MaxKeysUnapproved)}
}

// linesWithin returns the lines that can join the stored ones without taking the keys over a
// limit, preferring the small ones. total is the number of keys if all lines joined.
func (t Terms) linesWithin(limit int, stored, lines []Line) (within []Line, total int) {
	storedKeys := map[string]int{}
	for _, line := range stored {
		storedKeys[line.Key] = t.countKeys(line)
		total += storedKeys[line.Key]
	}
	added := map[string]int{}
	for _, line := range lines {
		added[line.Key] = max(t.countKeys(line)-storedKeys[line.Key], 0)
	}
	smallestFirst := slices.SortedFunc(slices.Values(lines), func(a, b Line) int {
		return cmp.Or(cmp.Compare(added[a.Key], added[b.Key]), cmp.Compare(a.Key, b.Key))
	})
	heldBack := map[string]bool{}
	for _, line := range smallestFirst {
		total += added[line.Key]
		heldBack[line.Key] = added[line.Key] > 0 && total > limit
	}
	return slices.DeleteFunc(slices.Clone(lines), func(line Line) bool { return heldBack[line.Key] }), total
}

// countKeys returns how many license keys some lines give, with all that their products bundle.
func (t Terms) countKeys(lines ...Line) (keys int) {
	for _, line := range lines {
		keys += line.Quantity * len(t.keyEntitlements(line.ProductID))
	}
	return keys
}

// keyEntitlements returns the ids of the license-key entitlements of a product and all that it bundles.
func (t Terms) keyEntitlements(productID string) map[string]bool {
	ids := map[string]bool{}
	family := []string{productID}
	for i := 0; i < len(family); i++ {
		product := t.Products[family[i]]
		family = withMissing(family, product.BundledProductIDs)
		for _, id := range product.EntitlementIDs {
			if t.Entitlements[id].Type == TypeLicenseKey {
				ids[id] = true
			}
		}
	}
	return ids
}
