package domain_test

import (
	"slices"
	"testing"

	. "github.com/grantline/grantline/internal/domain" //nolint:revive // the tests read as the rules do
)

// follow applies a product, and checks that doing so again would change nothing.
func (s *sale) follow(t *testing.T, productID string) *sale {
	t.Helper()
	s.edit(func(l *Ledger) { *l = FollowProduct(*l, s.terms, productID) })
	if _, _, changes := PreviewFollowProduct(s.Ledger, s.terms, productID); changes {
		t.Fatal("following again would change something")
	}
	return s
}

func (s *sale) redefine(productID string, entitlementIDs []string, bundled ...string) *sale {
	s.terms.Products[productID] = Product{EntitlementIDs: entitlementIDs, BundledProductIDs: bundled}
	return s
}

func TestFollowingSwapsEntitlementsAndBringsTheSameKeyBack(t *testing.T) {
	s := bought(line("basic", 1)).redefine("basic", []string{"role", "files"})
	key := s.Grants[0].KeyID
	if gains, losses, _ := PreviewFollowProduct(s.Ledger, s.terms, "basic"); !slices.Equal(gains, []string{"role"}) ||
		!slices.Equal(losses, []string{"key"}) {
		t.Fatalf("it foresees gaining %v and losing %v", gains, losses)
	}
	s.follow(t, "pro").want(t, "key:Delivered files:Delivered")
	s.follow(t, "basic").want(t, "key:entitlement_removed files:Delivered role:Pending")
	s.redefine("basic", []string{"key"}).follow(t, "basic").
		want(t, "key:Delivered files:entitlement_removed role:entitlement_removed")
	if s.Grants[0].KeyID != key {
		t.Error("the key changed")
	}
}

func TestFollowingGivesNothingWithoutMoney(t *testing.T) {
	more := []string{"key", "files", "role"}
	bought(line("basic", 1)).record(refunded(Refund{ID: "r"})).redefine("basic", more, "pro").follow(t, "basic").
		want(t, "key:refund files:refund").wantAccess(t, "basic:revoked")
	bought(line("pass", 1)).on(31).redefine("pass", more, "pro").follow(t, "pass").
		want(t, "files:access_expired").wantAccess(t, "pass:expired")

	held := subscribed(line("basic", 1)).on(1).record(state(1, PhaseOnHold)).redefine("basic", more).follow(t, "basic")
	held.want(t, "key:subscription_on_hold files:subscription_on_hold")
	held.on(2).record(state(2, PhaseActive)).want(t, "key:Delivered files:Delivered role:Pending")
}

func TestFollowingABundle(t *testing.T) {
	s := bought(line("bundle", 1))
	s.redefine("bundle", nil, "basic").follow(t, "bundle").
		want(t, "key:Delivered files:Delivered role:entitlement_removed").
		wantAccess(t, "bundle:active basic:active pro:revoked")
	s.redefine("bundle", nil, "basic", "pro").follow(t, "bundle").
		want(t, "key:Delivered files:Delivered role:Pending").
		wantAccess(t, "bundle:active basic:active pro:revoked pro:active")

	// Applying one part leaves the edits of the others unapplied.
	s.redefine("bundle", []string{"manual"}, "extra").redefine("basic", []string{"key"}).follow(t, "basic").
		want(t, "key:Delivered files:entitlement_removed role:Pending")
}

func TestAProductThatLeavesOneBundleStaysThroughAnother(t *testing.T) {
	s := newSale(KindPayment).redefine("all", nil, "left", "right").redefine("left", nil, "basic").
		redefine("right", nil, "basic")
	s.record(paid(line("all", 1))).redefine("left", nil).follow(t, "left").
		want(t, "key:Delivered files:Delivered").
		wantAccess(t, "all:active left:active right:active basic:revoked basic:active")
}
