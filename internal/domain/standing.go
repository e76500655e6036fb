package domain

import (
	"cmp"
	"slices"
	"time"
)

// Reason is why an access or a grant is not live. The APIs expose the values.
type Reason string

// The reasons.
const (
	ReasonRefund             Reason = "refund"
	ReasonDispute            Reason = "dispute"
	ReasonOnHold             Reason = "subscription_on_hold"
	ReasonPaused             Reason = "subscription_paused"
	ReasonCancelled          Reason = "subscription_cancelled"
	ReasonSubscriptionEnded  Reason = "subscription_expired"
	ReasonPlanChanged        Reason = "plan_changed"
	ReasonAccessSuspended    Reason = "access_suspended"
	ReasonAccessExpired      Reason = "access_expired"
	ReasonEntitlementRemoved Reason = "entitlement_removed"

	// The last three are also blocks, which no payment event lifts.
	ReasonManual           Reason = "manual"
	ReasonKeyDisabled      Reason = "license_key_disabled"
	ReasonPlatformExternal Reason = "platform_external"
)

// Standing is a status and the reason for it.
type Standing struct {
	Status AccessStatus
	Reason Reason
}

var inGoodStanding = Standing{Status: AccessActive}

var severity = []AccessStatus{AccessActive, AccessExpired, AccessSuspended, AccessPending, AccessRevoked}

// worst returns the most severe standing, and the first of equals.
func worst(standings ...Standing) Standing {
	return slices.MaxFunc(standings, func(a, b Standing) int {
		return slices.Index(severity, a.Status) - slices.Index(severity, b.Status)
	})
}

// Standing returns the status that refunds, disputes and the subscription's phase allow for
// the whole purchase at a time.
func (f Facts) Standing(at time.Time, grace time.Duration) Standing {
	if f.Erased {
		return Standing{AccessRevoked, ReasonManual}
	}
	return worst(f.refundStanding(), f.disputeStanding(), f.subscriptionStanding(at, grace), f.neverPaid())
}

// paidUnits is a line's quantity less the units refunded or removed.
func (f Facts) paidUnits(line Line) int {
	if f.Sale != nil && f.Sale.LineTotals[line.Key] > 0 {
		left := f.Sale.LineTotals[line.Key]
		for _, refund := range f.CountedRefunds() {
			left -= min(refund.Amounts[line.Key], left)
		}
		if left == 0 {
			return 0
		}
	}
	return min(unitsLeft(line, f.CountedRefunds()), unitsLeft(line, f.Removals))
}

func unitsLeft(line Line, refunds []Refund) int {
	units := line.Quantity
	for _, refund := range refunds {
		units -= min(refund.Units[line.Key], units)
	}
	return units
}

// CountedRefunds returns the refunds that have not failed or been reversed.
func (f Facts) CountedRefunds() []Refund {
	if len(f.FailedRefunds) == 0 {
		return f.Refunds
	}
	return slices.DeleteFunc(slices.Clone(f.Refunds), func(refund Refund) bool {
		return slices.ContainsFunc(f.FailedRefunds, func(failed FailedRefund) bool { return failed.ID == refund.ID })
	})
}

// runningRefund adds up each payment's greatest running total of refunds, after subtracting
// the refunds in it that later failed. full reports whether the provider said that
// everything was refunded.
func (f Facts) runningRefund() (amount int64, full bool) {
	byPayment := map[string]int64{}
	for _, total := range f.RefundTotals {
		for _, failed := range f.FailedRefunds {
			wasCounted := total.At.IsZero() || (!total.At.Before(failed.MadeAt) && !total.At.After(failed.FailedAt))
			if wasCounted && failed.Payment == total.Payment {
				total.Amount -= min(failed.Amount, total.Amount)
				total.Full = false
			}
		}
		byPayment[total.Payment] = max(byPayment[total.Payment], total.Amount)
		full = full || total.Full
	}
	for _, refunded := range byPayment {
		amount += refunded
	}
	return amount, full
}

func (f Facts) refundStanding() Standing {
	if f.Sale == nil {
		return inGoodStanding
	}
	refunded := Standing{AccessRevoked, ReasonRefund}
	running, full := f.runningRefund()
	if full {
		return refunded
	}
	left := f.Sale.Total - min(running, f.Sale.Total)
	for _, refund := range f.CountedRefunds() {
		amountUnknown := f.Sale.Total == 0 || refund.Amount == 0
		if refund.Extent == ExtentFull || (refund.Extent == ExtentUnstated && len(refund.Units) == 0 && amountUnknown) {
			return refunded
		}
		if refund.Currency == "" || f.Sale.Currency == "" || refund.Currency == f.Sale.Currency {
			left -= min(refund.Amount, left)
		}
	}
	if f.Sale.Total > 0 && left == 0 {
		return refunded
	}
	return inGoodStanding
}

func (f Facts) disputeStanding() Standing {
	standing := inGoodStanding
	for _, dispute := range f.Disputes {
		switch {
		case dispute.Status == DisputeLost && !f.paidSince(dispute):
			return Standing{AccessRevoked, ReasonDispute}
		case dispute.Status == DisputeOpen:
			standing = Standing{AccessSuspended, ReasonDispute}
		}
	}
	return standing
}

// paidSince reports whether a subscription has had another payment since a dispute began.
// Providers keep billing after a lost dispute, and a buyer who pays again is owed access.
func (f Facts) paidSince(dispute Dispute) bool {
	if f.Sale != nil || f.PaidAt == nil {
		return false
	}
	began := cmp.Or(dispute.OpenedAt, &dispute.At)
	return f.PaidAt.After(*latest(began, dispute.PaymentAt))
}

// neverPaid returns the standing of a subscription whose first payment failed after the
// provider had made it active. It has no grace period, which is for renewals.
func (f Facts) neverPaid() Standing {
	if f.FirstPaymentFailedAt == nil || f.PaidAt != nil || f.Sale != nil {
		return inGoodStanding
	}
	if f.WasNotStarted && f.FirstActiveAt != nil && f.FirstActiveAt.After(*f.FirstPaymentFailedAt) {
		// The failure kept it from starting, and another attempt then succeeded.
		return inGoodStanding
	}
	return Standing{AccessSuspended, ReasonOnHold}
}

func (f Facts) subscriptionStanding(at time.Time, grace time.Duration) Standing {
	state, since := f.phaseAt(at)
	switch state {
	case PhaseNotStarted:
		return Standing{AccessPending, ReasonOnHold}
	case PhaseOnHold:
		if grace > 0 && at.Before(since.Add(grace)) {
			return inGoodStanding
		}
		return Standing{AccessSuspended, ReasonOnHold}
	case PhasePaused:
		return Standing{AccessSuspended, ReasonPaused}
	case PhaseExpired:
		return Standing{AccessRevoked, ReasonSubscriptionEnded}
	case PhaseCancelled:
		return Standing{AccessRevoked, ReasonCancelled}
	default:
		return inGoodStanding
	}
}

// phaseAt returns the phase in force and when it began. With no state in force
// it is active: a plan change or a scheduled end implies a running subscription.
func (f Facts) phaseAt(at time.Time) (phase Phase, since time.Time) {
	phase = PhaseActive
	for _, state := range f.States {
		if f.isOverruled(state) {
			continue
		}
		if state.Phase != phase && (state.EffectiveAt == nil || reached(state.EffectiveAt, at)) {
			phase, since = state.Phase, state.At
		}
	}
	return phase, since
}

// isOverruled reports whether another state with the same time says that it ended this one.
func (f Facts) isOverruled(state SubscriptionState) bool {
	return slices.ContainsFunc(f.States, func(other SubscriptionState) bool {
		return other.Ends == state.Phase && other.At.Equal(state.At)
	})
}

// deadlines lists the times after now at which the standing may change by itself.
func (f Facts) deadlines(now time.Time, grace time.Duration) []time.Time {
	var times []time.Time
	for _, state := range f.States {
		if state.EffectiveAt != nil {
			times = append(times, *state.EffectiveAt)
		}
		if state.Phase == PhaseOnHold && grace > 0 {
			times = append(times, state.At.Add(grace))
		}
	}
	return slices.DeleteFunc(times, func(t time.Time) bool { return !t.After(now) })
}

// TakenBack reports whether the payment for a line of a sale was permanently reversed. The
// access's status does not show that if it had already expired.
func (f Facts) TakenBack(lineKey string) bool {
	line := find(f.Lines(), func(l Line) bool { return l.Key == lineKey })
	if line == nil || f.paidUnits(*line) == 0 {
		return true
	}
	return worst(f.refundStanding(), f.disputeStanding()).Status == AccessRevoked
}
