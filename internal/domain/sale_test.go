package domain_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/grantline/grantline/internal/domain" //nolint:revive // the tests read as the rules do
)

var epoch = time.Date(2026, 1, 31, 12, 0, 0, 0, time.UTC)

func day(n int) time.Time { return epoch.AddDate(0, 0, n) }

// sale is one purchase planned in memory, against a small catalog.
type sale struct {
	Ledger
	terms   Terms
	changes Changes
}

func newSale(kind PurchaseKind) *sale {
	ids := 0
	return &sale{
		Ledger: Ledger{Purchase: Purchase{ID: "pur", Kind: kind, CustomerID: "cus", CreatedAt: epoch}},
		terms: Terms{
			Now: epoch,
			Products: map[string]Product{
				"basic":  {EntitlementIDs: []string{"key", "files"}},
				"pro":    {EntitlementIDs: []string{"key", "role"}},
				"extra":  {EntitlementIDs: []string{"manual", "files"}},
				"pass":   {EntitlementIDs: []string{"files"}, AccessDays: new(int32(30))},
				"credit": {EntitlementIDs: []string{"files"}, UsageLimit: new(int32(2))},
				"bundle": {BundledProductIDs: []string{"basic", "pro"}},
			},
			Entitlements: map[string]Deliverable{
				"key":    {Type: TypeLicenseKey},
				"manual": {Type: TypeLicenseKey, Handover: HandoverByMerchant},
				"files":  {Type: TypeDigitalFiles},
				"role":   {Type: TypeDiscord, Handover: HandoverByPlatform},
			},
			NewID: func(prefix string) string { ids++; return fmt.Sprintf("%s%04d", prefix, ids) },
		},
	}
}

// edit changes inputs of the plan and plans, as package lifecycle does.
func (s *sale) edit(change func(*Ledger)) *sale {
	edited := s.Clone()
	change(&edited)
	planned := Plan(edited, s.terms)
	s.changes = Compare(s.Ledger, planned, s.terms.Now)
	s.Ledger = planned
	return s
}

func (s *sale) record(reported ...Facts) *sale {
	for _, facts := range reported {
		s.edit(func(l *Ledger) { l.Purchase.Facts = l.Purchase.Facts.Merge(facts) })
	}
	return s
}

func (s *sale) on(n int) *sale {
	s.terms.Now = day(n)
	return s.edit(func(*Ledger) {})
}

func (s *sale) command(t *testing.T, index int, command func(*Access) error) *sale {
	t.Helper()
	return s.edit(func(l *Ledger) {
		if err := command(&l.Access[index]); err != nil {
			t.Fatal(err)
		}
	})
}

func (s *sale) reactivate(a *Access) error { return a.Reactivate(s.terms.Now) }
func suspend(a *Access) error              { return a.Suspend("") }
func revoke(a *Access) error               { return a.Revoke("") }

// want compares each grant's entitlement with its status, or with its reason if it is revoked.
func (s *sale) want(t *testing.T, grants string) *sale {
	t.Helper()
	var got []string
	for _, g := range s.Grants {
		state := string(g.Status)
		if g.Status == GrantRevoked {
			state = string(g.Reason)
		}
		got = append(got, g.EntitlementID+":"+state)
	}
	if strings.Join(got, " ") != grants {
		t.Fatalf("the grants are %q, want %q", strings.Join(got, " "), grants)
	}
	return s
}

func (s *sale) wantAccess(t *testing.T, access string) *sale {
	t.Helper()
	var got []string
	for _, a := range s.Access {
		got = append(got, a.ProductID+":"+string(a.Status))
	}
	if strings.Join(got, " ") != access {
		t.Fatalf("the access is %q, want %q", strings.Join(got, " "), access)
	}
	return s
}

func (s *sale) wantSteps(t *testing.T, steps ...Step) *sale {
	t.Helper()
	var got []Step
	for _, entry := range s.changes.History {
		got = append(got, entry.Step)
	}
	if !slices.Equal(got, steps) {
		t.Fatalf("history has %v, want %v", got, steps)
	}
	return s
}

func line(product string, quantity int) Line {
	return Line{Key: product, ProductID: product, Quantity: quantity}
}

func paid(lines ...Line) Facts { return Facts{Sale: &Sale{At: epoch, Lines: lines, Total: 1000}} }
func refunded(r Refund) Facts  { return Facts{Refunds: []Refund{r}} }

func disputed(id string, n int, status DisputeStatus) Facts {
	return Facts{Disputes: []Dispute{{ID: id, At: day(n), Status: status}}}
}

// state is a subscription's event on day n. Without lines it says nothing of the plan.
func state(n int, phase Phase, lines ...Line) Facts {
	facts := Facts{States: []SubscriptionState{{At: day(n), Phase: phase}}}
	if len(lines) > 0 {
		facts.Plan = &SubscriptionPlan{At: day(n), Lines: lines}
	}
	return facts
}

func subscribed(lines ...Line) *sale {
	return newSale(KindSubscription).record(state(0, PhaseActive, lines...))
}

func bought(lines ...Line) *sale { return newSale(KindPayment).record(paid(lines...)) }
