package domain_test

import (
	"testing"
	"time"

	. "github.com/grantline/grantline/internal/domain" //nolint:revive // the tests read as the rules do
)

func TestEachUnitGetsAKeyAndTheRestIsGrantedOnce(t *testing.T) {
	bought(line("basic", 2), line("extra", 1), line("pro", 1)).
		want(t, "key:Delivered key:Delivered files:Delivered manual:Pending key:Delivered role:Pending")
}

func TestKeyIsBornDeliveredAndFilesPending(t *testing.T) {
	s := bought(line("basic", 1)).
		wantSteps(t, StepAccessCreated, StepGrantCreated, StepKeyCreated, StepGrantDelivered, StepGrantCreated,
			StepGrantDelivered)
	if key, files := s.changes.History[1].Snapshot.Status, s.changes.History[4].Snapshot.Status; key != "Delivered" ||
		files != "Pending" {
		t.Errorf("the key was born %s and the files %s", key, files)
	}
}

func TestRefunds(t *testing.T) {
	const kept, lost = "key:Delivered files:Delivered", "key:refund files:refund"
	partial := func(id string, amount int64) Facts {
		return refunded(Refund{ID: id, Extent: ExtentPartial, Amount: amount})
	}

	t.Run("partial ones revoke when they add up", func(t *testing.T) {
		bought(line("basic", 1)).record(partial("a", 100), partial("a", 100), partial("b", 800)).want(t, kept).
			record(partial("c", 100)).want(t, lost)
	})
	t.Run("one of unstated extent goes by its amount", func(t *testing.T) {
		bought(line("basic", 1)).record(refunded(Refund{ID: "a", Amount: 999})).want(t, kept)
		bought(line("basic", 1)).record(refunded(Refund{ID: "a"})).want(t, lost)
	})
	t.Run("another currency is not added up", func(t *testing.T) {
		sale := paid(line("basic", 1))
		sale.Sale.Currency = "USD"
		newSale(KindPayment).record(sale,
			refunded(Refund{ID: "a", Extent: ExtentPartial, Amount: 5000, Currency: "INR"})).want(t, kept)
	})
	t.Run("a line takes its own key and leaves what is shared", func(t *testing.T) {
		bought(line("basic", 1), line("extra", 1), line("pro", 1)).
			record(refunded(Refund{ID: "a", Units: map[string]int{"basic": 1}})).
			want(t, "key:refund files:Delivered manual:Pending key:Delivered role:Pending")
	})
	t.Run("a unit takes the newest seat", func(t *testing.T) {
		bought(line("basic", 2)).record(refunded(Refund{ID: "a", Units: map[string]int{"basic": 1}})).
			want(t, "key:Delivered key:refund files:Delivered")
	})
	t.Run("before its payment it is honoured", func(t *testing.T) {
		newSale(KindPayment).record(refunded(Refund{ID: "a", Extent: ExtentFull}), paid(line("basic", 1))).want(t, "")
	})
}

func TestDisputeSuspendsThenRestoresOrRevokes(t *testing.T) {
	s := bought(line("basic", 1))
	key := s.Grants[0].KeyID
	s.record(disputed("a", 1, DisputeInquiry)).wantAccess(t, "basic:active").
		record(disputed("a", 2, DisputeOpen)).wantAccess(t, "basic:suspended").want(t, "key:dispute files:dispute").
		record(disputed("a", 3, DisputeWon)).want(t, "key:Delivered files:Delivered").
		record(disputed("b", 4, DisputeLost)).wantAccess(t, "basic:revoked").want(t, "key:dispute files:dispute")
	if s.Grants[0].KeyID != key {
		t.Error("the key changed")
	}
}

func TestEventsOfOneInstantEndInTheGravest(t *testing.T) {
	subscribed(line("basic", 1)).record(state(0, PhaseNotStarted)).wantAccess(t, "basic:active").
		record(state(0, PhaseOnHold), state(0, PhaseActive)).wantAccess(t, "basic:suspended").
		record(state(0, PhaseCancelled), state(0, PhaseOnHold)).wantAccess(t, "basic:revoked")
}

func TestRevivedSubscriptionGetsNewAccessAndTheSameGrants(t *testing.T) {
	subscribed(line("basic", 1)).record(state(1, PhaseCancelled), state(2, PhaseActive)).
		wantAccess(t, "basic:revoked basic:active").want(t, "key:Delivered files:Delivered").
		wantSteps(t, StepAccessCreated, StepGrantDelivered, StepGrantDelivered)
}

func TestReasonFollowsTheSubscription(t *testing.T) {
	subscribed(line("pro", 1)).record(state(1, PhasePaused)).want(t, "key:subscription_paused role:subscription_paused").
		record(state(2, PhaseCancelled)).want(t, "key:subscription_cancelled role:subscription_cancelled").
		wantSteps(t, StepAccessRevoked, StepGrantWithheld, StepGrantWithheld)
}

func TestPlanChangeCarriesOverWhatBothPlansHave(t *testing.T) {
	subscribed(line("basic", 1)).record(state(1, PhaseActive, line("pro", 1))).
		wantAccess(t, "basic:revoked pro:active").want(t, "key:Delivered files:plan_changed role:Pending").
		wantSteps(t, StepAccessRevoked, StepAccessCreated, StepGrantCarried, StepGrantRevoked, StepGrantCreated)
}

func TestSeatsGoNewestFirstAndComeBack(t *testing.T) {
	subscribed(line("pro", 3)).
		record(state(1, PhaseActive, line("basic", 1))).
		want(t, "key:Delivered key:plan_changed key:plan_changed role:plan_changed files:Delivered").
		record(state(2, PhaseOnHold), state(3, PhaseActive, line("pro", 1))).
		want(t, "key:Delivered key:plan_changed key:plan_changed role:Pending files:plan_changed").
		record(state(4, PhaseActive, line("pro", 2))).
		want(t, "key:Delivered key:Delivered key:plan_changed role:Pending files:plan_changed")
}

func TestGraceCountsFromTheFirstHoldOfARun(t *testing.T) {
	s := subscribed(line("basic", 1))
	s.terms.Grace = 72 * time.Hour
	s.on(2).record(state(2, PhaseOnHold), state(1, PhaseOnHold)).want(t, "key:Delivered files:Delivered")
	if due := s.Purchase.DueAt; due == nil || !due.Equal(day(4)) {
		t.Fatalf("due at %v, want day 4", due)
	}
	if read := s.Grants[0].At(day(4)); read.Status != GrantRevoked || read.Reason != ReasonOnHold {
		t.Errorf("a read at the deadline gives %s %s", read.Status, read.Reason)
	}
	s.on(5).want(t, "key:subscription_on_hold files:subscription_on_hold")
	if !s.Grants[0].RevokedAt.Equal(day(4)) {
		t.Errorf("revoked at %v, want the deadline", s.Grants[0].RevokedAt)
	}
}

func TestScheduledCancellationWaitsAndCanBeUndone(t *testing.T) {
	scheduled := state(1, PhaseCancelled)
	scheduled.States[0].EffectiveAt = new(day(30))
	subscribed(line("basic", 1)).record(scheduled).on(29).wantAccess(t, "basic:active").on(30).
		wantAccess(t, "basic:revoked")
	subscribed(line("basic", 1)).record(scheduled, state(2, PhaseActive)).on(31).wantAccess(t, "basic:active")
}

func TestBlockOutlastsEventsAndLiftingItRevivesNothing(t *testing.T) {
	for _, block := range []Reason{ReasonManual, ReasonKeyDisabled, ReasonPlatformExternal} {
		subscribed(line("basic", 1)).edit(func(l *Ledger) { l.Grants[0].Block(block) }).
			record(state(1, PhaseOnHold), state(2, PhaseCancelled), state(3, PhaseActive, line("pro", 1))).
			want(t, "key:"+string(block)+" files:subscription_cancelled role:Pending").
			record(state(4, PhaseExpired)).edit(func(l *Ledger) { l.Grants[0].Unblock(block) }).
			want(t, "key:subscription_expired files:subscription_cancelled role:subscription_expired")
	}
}

func TestMerchantsRulingOutlastsRevivalAndPlanChange(t *testing.T) {
	later := []Facts{state(1, PhaseCancelled), state(2, PhaseActive), state(3, PhaseActive, line("pro", 1))}
	subscribed(line("basic", 1)).command(t, 0, revoke).record(later...).wantAccess(t, "basic:revoked").
		want(t, "key:manual files:manual")

	s := subscribed(line("basic", 1)).command(t, 0, suspend).want(t, "key:access_suspended files:access_suspended").
		record(later...).wantAccess(t, "basic:revoked basic:revoked pro:suspended")
	s.command(t, 2, s.reactivate).record(state(4, PhaseActive, line("basic", 1))).
		wantAccess(t, "basic:revoked basic:revoked pro:revoked basic:active")
}

func TestLimitsExpireAccessUntilItIsReactivated(t *testing.T) {
	s := bought(line("pass", 1)).on(29).want(t, "files:Delivered").on(30).want(t, "files:access_expired")
	s.command(t, 0, s.reactivate).on(400).want(t, "files:Delivered")

	spend := func(a *Access) error { return a.Spend(1) }
	s = bought(line("credit", 1)).command(t, 0, spend)
	if err := s.Clone().Access[0].Spend(2); KindOf(err) != KindConflict {
		t.Errorf("spending past the limit gave %v", err)
	}
	s.command(t, 0, spend).wantAccess(t, "credit:expired").command(t, 0, s.reactivate).wantAccess(t, "credit:active")
}

func TestReactivatingDoesNotUndoARefund(t *testing.T) {
	s := bought(line("pass", 1)).on(31).record(refunded(Refund{ID: "a", Extent: ExtentFull})).
		wantAccess(t, "pass:expired")
	s.command(t, 0, s.reactivate).wantAccess(t, "pass:revoked")
}

func TestSharedGrantLastsAsLongAsItsLongestAccess(t *testing.T) {
	permanent := Line{Key: "second", ProductID: "basic", Quantity: 1}
	bought(line("pass", 1), permanent).on(31).wantAccess(t, "pass:expired basic:active").
		want(t, "files:Delivered key:Delivered").
		wantSteps(t, StepAccessExpired)
}

func TestBundlesChildrenFollowItAndShareOneKeyAUnit(t *testing.T) {
	s := bought(line("bundle", 1)).wantAccess(t, "bundle:active basic:active pro:active").
		want(t, "key:Delivered files:Delivered role:Pending")
	s.command(t, 0, suspend).wantAccess(t, "bundle:suspended basic:suspended pro:suspended").
		command(t, 0, s.reactivate).command(t, 1, revoke).want(t, "key:Delivered files:manual role:Pending").
		record(refunded(Refund{ID: "a"})).wantAccess(t, "bundle:revoked basic:revoked pro:revoked")
}

func TestCatalogEditsChangeNobodyUntilMissingOnesAreIssued(t *testing.T) {
	s := subscribed(line("basic", 1))
	s.terms.Products["basic"] = Product{EntitlementIDs: []string{"key", "role"}}
	s.record(state(1, PhaseActive)).want(t, "key:Delivered files:Delivered")
	s.terms.IssueMissing = true
	s.record(state(2, PhaseActive)).want(t, "key:Delivered files:Delivered role:Pending")
}

func TestDurationsFollowTheCalendar(t *testing.T) {
	leapDay := time.Date(2028, 2, 29, 12, 0, 0, 0, time.UTC)
	for want, got := range map[string]time.Time{
		"2026-02-28": Month.After(epoch, 1), "2026-03-31": Month.After(epoch, 2), "2026-02-14": Week.After(epoch, 2),
		"2026-02-01": Day.After(epoch, 1), "2029-02-28": Year.After(leapDay, 1), "2032-02-29": Year.After(leapDay, 4),
	} {
		if got.Format("2006-01-02 15:04") != want+" 12:00" {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}
