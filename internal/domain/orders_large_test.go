package domain_test

import (
	"fmt"
	"slices"
	"testing"

	. "github.com/grantline/grantline/internal/domain" //nolint:revive // the tests read as the rules do
)

func TestAnOrdersSizeIsItsKeysAndWhatIsStoredNeverWaits(t *testing.T) {
	terms := newSale(KindPayment).terms
	var suite Product
	for i := range 50 {
		id := fmt.Sprint("key_", i)
		suite.EntitlementIDs = append(suite.EntitlementIDs, id)
		terms.Entitlements[id] = Deliverable{Type: TypeLicenseKey}
	}
	terms.Products["suite"] = suite
	terms.Products["wrapped"] = Product{BundledProductIDs: []string{"suite"}}
	plan := func(n int, lines ...Line) Facts { return Facts{Plan: &SubscriptionPlan{At: day(n), Lines: lines}} }

	for name, c := range map[string]struct {
		stored, reported Facts
		approved         bool
		// want is the lines after the report is merged.
		want string
		wait WaitKind
	}{
		"1,000 keys":          {reported: paid(line("suite", 20)), want: "suite:20 "},
		"1,050 keys":          {reported: paid(line("suite", 21)), wait: WaitForApproval},
		"keys in a bundle":    {reported: paid(line("wrapped", 21)), wait: WaitForApproval},
		"a key bundled twice": {reported: paid(line("bundle", 1000)), want: "bundle:1000 "},
		"many units, no keys": {reported: paid(line("credit", 100_000)), want: "credit:100000 "},
		"lines add up": {
			reported: paid(line("basic", 600), line("pro", 500), line("pass", 1)),
			want:     "pass:1 pro:500 ", wait: WaitForApproval,
		},
		"a later line adds up": {
			stored: paid(line("basic", 600)), reported: paid(line("pro", 500)),
			want: "basic:600 ", wait: WaitForApproval,
		},
		"approved":            {reported: paid(line("suite", 2000)), approved: true, want: "suite:2000 "},
		"too large":           {reported: paid(line("suite", 2001)), wait: WaitForSmallerOrder},
		"too large, approved": {reported: paid(line("suite", 2001)), approved: true, wait: WaitForSmallerOrder},
		"stored over the most": {
			stored: paid(line("suite", 3000)), reported: paid(line("suite", 3000)), want: "suite:3000 ",
		},
		"a renewal": {
			stored: plan(1, line("suite", 100)), reported: plan(2, line("suite", 100)), want: "suite:100 ",
		},
		"fewer seats": {
			stored: plan(1, line("suite", 100)), reported: plan(2, line("suite", 90)), want: "suite:90 ",
		},
		"more seats keep the old plan meanwhile": {
			stored: plan(1, line("suite", 10)), reported: plan(2, line("suite", 30), line("pass", 1)),
			want: "suite:10 ", wait: WaitForApproval,
		},
		"a stated quantity waits with its plan": {
			stored:   plan(1, line("suite", 10)),
			reported: plan(2, line("suite", 30)).Merge(Facts{Quantity: &StatedQuantity{At: day(2), Units: 30}}),
			want:     "suite:10 ", wait: WaitForApproval,
		},
		"a first plan": {
			reported: plan(1, line("suite", 30), line("pass", 1)), want: "pass:1 ", wait: WaitForApproval,
		},
	} {
		facts, reason := HoldBackLargeLines(c.stored, c.reported, terms, c.approved)
		var got string
		for _, l := range c.stored.Merge(facts).Lines() {
			got += fmt.Sprintf("%s:%d ", l.ProductID, l.Quantity)
		}
		var wait WaitKind
		if reason != nil {
			wait = reason.Kind
		}
		if got != c.want || wait != c.wait {
			t.Errorf("%s: has %q and waits for %q, want %q and %q", name, got, wait, c.want, c.wait)
		}
	}
}

func TestNoPlanAddsKeysPastTheMostButALargerPurchaseIsStillRefunded(t *testing.T) {
	s := newSale(KindPayment)
	s.Purchase.Facts = paid(line("basic", MaxKeys+1))
	refused := s.Clone()
	if err := PlanInPlace(&refused, s.terms); KindOf(err) != KindInvalid || len(refused.Grants) > 0 {
		t.Fatalf("it planned %d grants, and returned %v", len(refused.Grants), err)
	}

	// An earlier release had no such limit.
	stored := Plan(s.Ledger, s.terms)
	if err := PlanInPlace(&stored, s.terms); err != nil {
		t.Fatal(err)
	}
	stored.Purchase.Facts = stored.Purchase.Facts.Merge(refunded(Refund{ID: "a", Extent: ExtentFull}))
	if err := PlanInPlace(&stored, s.terms); err != nil || len(live(stored, epoch)) > 0 {
		t.Errorf("the refund left %v, and returned %v", live(stored, epoch), err)
	}
}

func TestAPlanChangeWaitsIfItsKeysAndTheOldOnesAreTooMany(t *testing.T) {
	plan := func(n int, lines ...Line) Facts { return Facts{Plan: &SubscriptionPlan{At: day(n), Lines: lines}} }
	terms := Terms{
		Products: map[string]Product{
			"a": {EntitlementIDs: []string{"key_a"}}, "also_a": {EntitlementIDs: []string{"key_a"}},
			"b": {EntitlementIDs: []string{"key_b"}},
		},
		Entitlements: map[string]Deliverable{"key_a": {Type: TypeLicenseKey}, "key_b": {Type: TypeLicenseKey}},
	}
	old := line("a", 60_000)
	key := Grant{AccessID: "access", EntitlementID: "key_a", Type: TypeLicenseKey}
	ledger := Ledger{
		Purchase: Purchase{Facts: plan(2, old)},
		Access:   []Access{{ID: "access", Line: old.Key}},
		Grants:   slices.Repeat([]Grant{key}, old.Quantity),
	}
	for name, c := range map[string]struct {
		reported Facts
		waits    bool
	}{
		"as many of another key":       {plan(3, line("b", 60_000)), true},
		"fewer of another key":         {plan(3, line("b", 40_001)), true},
		"just few enough":              {plan(3, line("b", 40_000)), false},
		"the same key in another plan": {plan(3, line("also_a", 100_000)), false},
		"a line that keeps its keys":   {plan(3, line("a", 1), line("also_a", 60_000)), true},
		"a renewal":                    {plan(3, old), false},
		"a replaced plan":              {plan(1, line("b", 60_000)), false},
	} {
		facts, reason := HoldBackLargePlanChange(ledger, c.reported, terms)
		if (reason != nil) != c.waits || (facts.Plan == nil) != c.waits {
			t.Errorf("%s: has the plan %v and waits for %v", name, facts.Plan, reason)
		}
	}
}
