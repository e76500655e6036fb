package domain_test

import (
	"flag"
	"maps"
	"os"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	. "github.com/grantline/grantline/internal/domain" //nolint:revive // the tests read as the rules do
)

// TestMain fixes the seed. Pass -rapid.seed and -rapid.checks to look further.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "400", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

var (
	products = []string{"basic", "pro", "extra", "pass", "bundle"}
	// Few days, so that events often fall on the same instant.
	anyDay   = rapid.IntRange(0, 6)
	anyLines = rapid.SliceOfNDistinct(rapid.Custom(func(t *rapid.T) Line {
		return line(rapid.SampledFrom(products).Draw(t, "product"), rapid.IntRange(1, 3).Draw(t, "quantity"))
	}), 1, 3, func(l Line) string { return l.Key })

	anyDispute = rapid.Custom(func(t *rapid.T) Facts {
		statuses := []DisputeStatus{DisputeInquiry, DisputeOpen, DisputeWon, DisputeWon, DisputeLost}
		facts := disputed(rapid.SampledFrom([]string{"a", "b"}).Draw(t, "id"), anyDay.Draw(t, "day"),
			rapid.SampledFrom(statuses).Draw(t, "status"))
		facts.Disputes[0].OpenedAt = anyTime.Draw(t, "opened")
		facts.Disputes[0].PaymentAt = anyTime.Draw(t, "payment")
		return facts
	})
	anyTime = rapid.Ptr(rapid.Map(anyDay, day), true)
	// anyPayment is a subscription's payment, or the failure of its first.
	anyPayment = rapid.Custom(func(t *rapid.T) Facts {
		paidAt := anyTime.Draw(t, "paid")
		if paidAt == nil {
			return Facts{FirstPaymentFailedAt: new(day(anyDay.Draw(t, "failed")))}
		}
		return Facts{PaidAt: paidAt}.ForSubscription()
	})
	anyRunningRefund = rapid.Custom(func(t *rapid.T) Facts {
		at, payment := day(anyDay.Draw(t, "day")), rapid.SampledFrom([]string{"", "p"}).Draw(t, "payment")
		amount := rapid.Int64Range(1, 1000).Draw(t, "amount")
		if rapid.Bool().Draw(t, "fails") {
			id := rapid.SampledFrom([]string{"a", "d"}).Draw(t, "id")
			return Facts{FailedRefunds: []FailedRefund{{ID: id, Amount: amount, MadeAt: epoch, FailedAt: at, Payment: payment}}}
		}
		return Facts{RefundTotals: []RefundTotal{{At: at, Amount: amount, Full: amount > 900, Payment: payment}}}
	})
	// anyEdit is an order reported again, with the units that it then had.
	anyEdit = rapid.Custom(func(t *rapid.T) Facts {
		units := map[string]int{"basic": rapid.IntRange(1, 3).Draw(t, "units")}
		return Facts{Sale: &Sale{At: day(anyDay.Draw(t, "day")), UnitsOrdered: units, UnitsPaid: units}, Awaited: true}
	})
	anyRefund = rapid.Custom(func(t *rapid.T) Facts {
		refund := Refund{
			ID: rapid.SampledFrom([]string{"a", "b", "c"}).Draw(t, "id"),
			Extent: rapid.SampledFrom([]RefundExtent{ExtentPartial, ExtentPartial, ExtentPartial, ExtentUnstated,
				ExtentFull}).Draw(t, "extent"),
			Amount: rapid.Int64Range(1, 500).Draw(t, "amount"),
		}
		if rapid.Bool().Draw(t, "names units") {
			refund.Units = map[string]int{
				rapid.SampledFrom(products).Draw(t, "line"): rapid.IntRange(1, 2).Draw(t, "units"),
			}
		}
		return refunded(refund)
	})
	anyState = rapid.Custom(func(t *rapid.T) Facts {
		phases := []Phase{PhaseActive, PhaseActive, PhaseActive, PhaseOnHold, PhaseOnHold, PhaseNotStarted, PhasePaused,
			PhaseCancelled, PhaseExpired}
		facts := state(anyDay.Draw(t, "day"), rapid.SampledFrom(phases).Draw(t, "phase"))
		if rapid.IntRange(0, 3).Draw(t, "names the plan") > 0 {
			facts.Plan = &SubscriptionPlan{At: facts.States[0].At, Lines: anyLines.Draw(t, "lines")}
			facts.Plan.QuantityUnstated = rapid.Bool().Draw(t, "quantity unstated")
			if !facts.Plan.QuantityUnstated {
				facts.Quantity = &StatedQuantity{At: facts.Plan.At, Units: facts.Plan.Lines[0].Quantity}
			}
		}
		facts.WasNotStarted = facts.States[0].Phase == PhaseNotStarted
		if facts.States[0].Phase == PhaseActive {
			facts.FirstActiveAt = &facts.States[0].At
			facts.States[0].Ends = rapid.SampledFrom([]Phase{"", PhaseOnHold, PhasePaused}).Draw(t, "ends")
		}
		if facts.States[0].Phase == PhaseCancelled && rapid.Bool().Draw(t, "scheduled") {
			facts.States[0].EffectiveAt = new(day(rapid.IntRange(6, 9).Draw(t, "effective")))
		}
		return facts
	})
)

// history is one purchase's events, and the settings that they are heard under.
type history struct {
	kind   PurchaseKind
	events []Facts
	grace  time.Duration
}

func drawHistory(t *rapid.T) history {
	h := history{kind: KindSubscription, grace: time.Duration(rapid.IntRange(0, 3).Draw(t, "grace")) * 24 * time.Hour}
	if rapid.Bool().Draw(t, "one-time") {
		h.kind = KindPayment
		h.events = append(rapid.SliceOfN(rapid.OneOf(anyRefund, anyDispute, anyRunningRefund, anyEdit), 0, 6).Draw(t, "events"),
			paid(anyLines.Draw(t, "lines")...))
		return h
	}
	h.events = rapid.SliceOfN(rapid.OneOf(anyState, anyState, anyState, anyState, anyDispute, anyPayment), 1, 10).Draw(t, "events")
	return h
}

func (h history) open() *sale {
	s := newSale(h.kind)
	s.terms.Now, s.terms.Grace = day(7), h.grace
	return s
}

func (h history) shuffled(t *rapid.T) []Facts {
	repeats := rapid.SliceOfN(rapid.SampledFrom(h.events), 0, 6).Draw(t, "repeats")
	return rapid.Permutation(slices.Concat(h.events, repeats)).Draw(t, "order")
}

// live counts the grants of each entitlement that a read at that time finds live.
func live(l Ledger, at time.Time) map[string]int {
	counts := map[string]int{}
	for _, grant := range l.Grants {
		if grant.At(at).Status != GrantRevoked {
			counts[grant.EntitlementID]++
		}
	}
	return counts
}

func TestAnyOrderAndRepetitionEndsInTheSameLiveGrants(t *testing.T) {
	withLiveGrants := 0
	rapid.Check(t, func(t *rapid.T) {
		h := drawHistory(t)
		inOrder, shuffled := h.open().record(h.events...), h.open().record(h.shuffled(t)...)
		if !inOrder.Purchase.Facts.Equal(shuffled.Purchase.Facts) {
			t.Fatalf("the facts differ:\n%+v\n%+v", inOrder.Purchase.Facts, shuffled.Purchase.Facts)
		}
		// Hearing it all at once involves no earlier rows, so it is the plain answer.
		atOnce := h.open().record(inOrder.Purchase.Facts)
		for _, n := range []int{7, 8, 10, 40} {
			want := live(atOnce.Ledger, day(n))
			for _, s := range []*sale{inOrder, shuffled} {
				if got := live(s.Ledger, day(n)); !maps.Equal(got, want) {
					t.Fatalf("on day %d the live grants are %v, want %v", n, got, want)
				}
			}
		}
		if len(live(atOnce.Ledger, day(7))) > 0 {
			withLiveGrants++
		}
	})
	if withLiveGrants < 100 {
		t.Errorf("only %d histories ended with live grants, too few to mean much", withLiveGrants)
	}
}

func TestMergingInGroupsEndsInTheSameFacts(t *testing.T) {
	mergeAll := func(events []Facts) (merged Facts) {
		for _, event := range events {
			merged = merged.Merge(event)
		}
		return merged
	}
	rapid.Check(t, func(t *rapid.T) {
		events := drawHistory(t).shuffled(t)
		cut := rapid.IntRange(0, len(events)).Draw(t, "cut")
		if whole, halves := mergeAll(events), mergeAll(events[cut:]).Merge(mergeAll(events[:cut])); !whole.Equal(halves) {
			t.Fatalf("the facts differ:\n%+v\n%+v", whole, halves)
		}
	})
}

// Merging drops old states, which must never change what a subscription's events mean.
func TestASubscriptionIsLiveOnlyIfItsEventsSaySo(t *testing.T) {
	verdicts := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		events := rapid.SliceOfN(rapid.OneOf(anyState, anyState, anyPayment), 1, 8).Draw(t, "events")
		var merged Facts
		var newest []SubscriptionState
		paid := slices.ContainsFunc(events, func(e Facts) bool { return e.PaidAt != nil })
		startIsKnown := slices.ContainsFunc(events, func(e Facts) bool { return e.FirstActiveAt != nil }) &&
			slices.ContainsFunc(events, func(e Facts) bool { return e.WasNotStarted })
		failed := slices.ContainsFunc(events, func(failure Facts) bool {
			wasActive := func(e Facts) bool {
				return e.FirstActiveAt != nil && !e.FirstActiveAt.After(*failure.FirstPaymentFailedAt)
			}
			return failure.FirstPaymentFailedAt != nil && (!startIsKnown || slices.ContainsFunc(events, wasActive))
		})
		for _, event := range events {
			merged = merged.Merge(event)
			for _, state := range event.States {
				if len(newest) > 0 && state.At.After(newest[0].At) {
					newest = nil
				}
				if len(newest) == 0 || state.At.Equal(newest[0].At) {
					newest = append(newest, state)
				}
			}
		}
		want := (paid || !failed) &&
			(len(newest) == 0 || slices.ContainsFunc(newest, func(s SubscriptionState) bool { return s.Phase == PhaseActive }))
		for _, state := range newest {
			ended := slices.ContainsFunc(newest, func(s SubscriptionState) bool { return s.Ends == state.Phase })
			want = want && (state.Phase == PhaseActive || state.Phase == PhaseNotStarted || ended)
		}
		if got := merged.Standing(day(40), 0).Status == AccessActive; got != want {
			t.Fatalf("live is %t, want %t, for %+v", got, want, merged)
		}
		verdicts[want]++
	})
	if verdicts[true] < 50 || verdicts[false] < 50 {
		t.Errorf("the verdicts are too one-sided to mean much: %v", verdicts)
	}
}

func TestEveryStepKeepsTheInvariants(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := drawHistory(t)
		s := h.open()
		for _, event := range h.shuffled(t) {
			before := s.Clone()
			checkRowsOnlyMoveForward(t, before, s.record(event).Ledger)
			if len(s.Grants) > 0 && rapid.IntRange(0, 4).Draw(t, "merchant acts") == 0 {
				chosen := rapid.IntRange(0, len(s.Grants)-1).Draw(t, "grant")
				s.edit(func(l *Ledger) { l.Grants[chosen].Block(ReasonManual) })
			}
			if again := s.edit(func(*Ledger) {}).changes; len(again.Access)+len(again.Grants)+len(again.History) > 0 {
				t.Fatalf("planning again changed %+v", again)
			}
			checkGrants(t, s.Ledger)
		}
	})
}

func checkRowsOnlyMoveForward(t *rapid.T, before, after Ledger) {
	for i, old := range before.Access {
		if old.Status == AccessRevoked && after.Access[i].Status != AccessRevoked {
			t.Fatalf("the revoked access %s came back", old.ID)
		}
	}
	for i, old := range before.Grants {
		now := after.Grants[i]
		if now.ID != old.ID || (old.KeyID != "" && now.KeyID != old.KeyID) || len(now.Blocks) < len(old.Blocks) {
			t.Fatalf("an event turned %+v into %+v", old, now)
		}
	}
}

func checkGrants(t *rapid.T, l Ledger) {
	type seat struct {
		entitlementID string
		number        int32
	}
	taken := map[seat]bool{}
	for _, grant := range l.Grants {
		access, isLive := l.FindAccess(grant.AccessID), grant.Status != GrantRevoked
		switch {
		case taken[seat{grant.EntitlementID, grant.Seat}], grant.Seat > 0 && grant.Type != TypeLicenseKey:
			t.Fatalf("%+v is one grant too many", grant)
		case isLive && (len(grant.Blocks) > 0 || access.Status != AccessActive):
			t.Fatalf("%+v is live through %+v", grant, access)
		case isLive == (grant.Reason != ""):
			t.Fatalf("the reason of %+v does not fit its status", grant)
		}
		taken[seat{grant.EntitlementID, grant.Seat}] = true
	}
}

func TestAReadForeseesWhatTheClockWillWrite(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := drawHistory(t)
		s := h.open().record(h.events...)
		n := rapid.SampledFrom([]int{7, 8, 9, 10, 29, 30}).Draw(t, "day")
		foreseen, due := live(s.Ledger, day(n)), s.Purchase.DueAt
		if written := live(s.on(n).Ledger, day(n)); !maps.Equal(foreseen, written) {
			t.Fatalf("a read gave %v, and the plan then wrote %v", foreseen, written)
		}
		if len(s.changes.History) > 0 && (due == nil || due.After(day(n))) {
			t.Fatalf("the clock changed something by day %d, but the purchase was due at %v", n, due)
		}
	})
}
