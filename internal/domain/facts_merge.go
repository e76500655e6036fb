package domain

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"time"
)

// Merge returns the combination of two sets of facts, and changes neither. It is
// commutative, associative and idempotent, so events may arrive in any order and any number
// of times.
func (f Facts) Merge(other Facts) Facts {
	return Facts{
		Sale:          mergeOptional(f.Sale, other.Sale, mergeSales),
		Subscriptions: union(f.Subscriptions, other.Subscriptions, identity, greater),
		Invoices:      union(f.Invoices, other.Invoices, identity, greater),
		Plan:          mergeOptional(f.Plan, other.Plan, newerPlan),
		PlanRefs:      union(f.PlanRefs, other.PlanRefs, identity, greater),
		States:        mergeStates(f.States, other.States),
		Refunds:       union(f.Refunds, other.Refunds, refundID, mergeRefunds),
		Disputes:      union(f.Disputes, other.Disputes, disputeID, newerDispute),
		Removals:      union(f.Removals, other.Removals, refundID, mergeRefunds),
		RefundTotals:  union(f.RefundTotals, other.RefundTotals, refundTotalTime, mergeRefundTotals),
		FailedRefunds: union(f.FailedRefunds, other.FailedRefunds, failedRefundID, mergeFailedRefunds),
		Erased:        f.Erased || other.Erased,

		PaidAt:               latest(f.PaidAt, other.PaidAt),
		FirstPaidAt:          earliest(f.FirstPaidAt, other.FirstPaidAt),
		FirstPaymentFailedAt: latest(f.FirstPaymentFailedAt, other.FirstPaymentFailedAt),
		FirstActiveAt:        earliest(f.FirstActiveAt, other.FirstActiveAt),
		WasNotStarted:        f.WasNotStarted || other.WasNotStarted,
		Quantity:             mergeOptional(f.Quantity, other.Quantity, newerQuantity),
		FromCheckout:         f.FromCheckout || other.FromCheckout,
		ReceiptOf:            max(f.ReceiptOf, other.ReceiptOf),
		Awaited:              f.Awaited || other.Awaited,
	}
}

// Equal reports whether two sets of facts would be stored alike.
func (f Facts) Equal(other Facts) bool { return sameJSON(f, other) }

func sameJSON[T any](a, b T) bool {
	first, errA := json.Marshal(a)
	second, errB := json.Marshal(b)
	return errA == nil && errB == nil && bytes.Equal(first, second)
}

func identity(id string) string { return id }

// greaterOfEach joins two maps, keeping the greater value of each key.
func greaterOfEach[N int | int64](a, b map[string]N) map[string]N {
	if len(a)+len(b) == 0 {
		return nil
	}
	joined := map[string]N{}
	maps.Copy(joined, a)
	for key, n := range b {
		joined[key] = max(joined[key], n)
	}
	return joined
}

// latest returns the later of two times, either of which may be unknown.
func latest(a, b *time.Time) *time.Time {
	if a == nil || (b != nil && b.After(*a)) {
		return b
	}
	return a
}

func greater(a, b string) string { return max(a, b) }

func mergeOptional[T any](a, b *T, merge func(T, T) T) *T {
	if a == nil && b == nil {
		return nil
	}
	return new(merge(*cmp.Or(a, b), *cmp.Or(b, a)))
}

// union joins two lists by key, in key order.
func union[T any](a, b []T, key func(T) string, merge func(T, T) T) []T {
	byKey := make(map[string]T, len(a)+len(b))
	for _, item := range slices.Concat(a, b) {
		if known, ok := byKey[key(item)]; ok {
			item = merge(known, item)
		}
		byKey[key(item)] = item
	}
	var joined []T
	for _, k := range slices.Sorted(maps.Keys(byKey)) {
		joined = append(joined, byKey[k])
	}
	return joined
}

func lineKey(l Line) string { return l.Key }

func compareLines(a, b Line) int {
	return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.ProductID, b.ProductID), cmp.Compare(a.Quantity, b.Quantity))
}

func greaterLine(a, b Line) Line { return slices.MaxFunc([]Line{a, b}, compareLines) }

func mergeSales(a, b Sale) Sale {
	ordered := greaterOfEach(a.UnitsOrdered, b.UnitsOrdered)
	switch {
	case a.At.Before(b.At):
		ordered = a.UnitsOrdered
	case b.At.Before(a.At):
		ordered = b.UnitsOrdered
	}
	return Sale{
		At:         *earliest(&a.At, &b.At),
		Lines:      union(a.Lines, b.Lines, lineKey, greaterLine),
		Total:      max(a.Total, b.Total),
		Currency:   max(a.Currency, b.Currency),
		LineTotals: greaterOfEach(a.LineTotals, b.LineTotals),
		Outright:   a.Outright || b.Outright,
		Name:       max(a.Name, b.Name),

		UnitsOrdered: ordered,
		UnitsPaid:    greaterOfEach(a.UnitsPaid, b.UnitsPaid),
	}
}

// newerPlan returns the later plan. At equal times it returns the one with more lines,
// which comes from the same event, applied again after more of its products were linked.
func newerPlan(a, b SubscriptionPlan) SubscriptionPlan {
	a.Lines = union(a.Lines, nil, lineKey, greaterLine)
	b.Lines = union(b.Lines, nil, lineKey, greaterLine)
	order := cmp.Or(
		a.At.Compare(b.At),
		cmp.Compare(len(a.Lines), len(b.Lines)),
		compareBool(!a.QuantityUnstated, !b.QuantityUnstated),
		slices.CompareFunc(a.Lines, b.Lines, compareLines),
	)
	if order >= 0 {
		return a
	}
	return b
}

func newerQuantity(a, b StatedQuantity) StatedQuantity {
	if cmp.Or(a.At.Compare(b.At), cmp.Compare(a.Units, b.Units)) >= 0 {
		return a
	}
	return b
}

// phaseOrder breaks ties between events with the same time: the phase listed later wins.
var phaseOrder = []Phase{PhaseNotStarted, PhaseActive, PhaseOnHold, PhasePaused, PhaseExpired, PhaseCancelled}

func compareStates(a, b SubscriptionState) int {
	return cmp.Or(
		a.At.Compare(b.At),
		cmp.Compare(slices.Index(phaseOrder, a.Phase), slices.Index(phaseOrder, b.Phase)),
		compareDeadlines(a.EffectiveAt, b.EffectiveAt),
		cmp.Compare(a.Ends, b.Ends),
	)
}

// mergeStates joins two lists of states, and drops those that no longer matter: all before
// the newest state that is neither a hold nor scheduled. A hold needs earlier states,
// because the grace period starts at the first of consecutive holds. A scheduled change
// needs the state before it, which lasts until the change takes effect. A state that ends a
// hold or a pause is kept beside the others of its time, since it may overrule them.
func mergeStates(a, b []SubscriptionState) []SubscriptionState {
	states := slices.Concat(a, b)
	slices.SortFunc(states, compareStates)
	states = slices.CompactFunc(states, func(a, b SubscriptionState) bool { return compareStates(a, b) == 0 })
	for i, state := range slices.Backward(states) {
		if state.Phase != PhaseOnHold && state.EffectiveAt == nil {
			overruling := slices.DeleteFunc(slices.Clone(states[:i]), func(earlier SubscriptionState) bool {
				return earlier.Ends == "" || !earlier.At.Equal(state.At)
			})
			return append(overruling, states[i:]...)
		}
	}
	return states
}

var extentOrder = []RefundExtent{ExtentUnstated, ExtentPartial, ExtentFull}

// mergeRefunds takes the greater of each figure, so a provider that reports a
// running total can send it under one id.
func mergeRefunds(a, b Refund) Refund {
	return Refund{
		ID:       a.ID,
		Extent:   extentOrder[max(slices.Index(extentOrder, a.Extent), slices.Index(extentOrder, b.Extent), 0)],
		Amount:   max(a.Amount, b.Amount),
		Currency: max(a.Currency, b.Currency),
		Units:    greaterOfEach(a.Units, b.Units),
		Amounts:  greaterOfEach(a.Amounts, b.Amounts),
	}
}

func refundID(r Refund) string { return r.ID }

func failedRefundID(r FailedRefund) string { return r.ID }

func disputeID(d Dispute) string { return d.ID }

func refundTotalTime(t RefundTotal) string { return t.At.UTC().Format(time.RFC3339Nano) + t.Payment }

func mergeRefundTotals(a, b RefundTotal) RefundTotal {
	return RefundTotal{At: a.At, Amount: max(a.Amount, b.Amount), Full: a.Full || b.Full, Payment: a.Payment}
}

func mergeFailedRefunds(a, b FailedRefund) FailedRefund {
	return FailedRefund{
		ID: a.ID, Amount: max(a.Amount, b.Amount), Payment: max(a.Payment, b.Payment),
		MadeAt: *earliest(&a.MadeAt, &b.MadeAt), FailedAt: *earliest(&a.FailedAt, &b.FailedAt),
	}
}

var disputeOrder = []DisputeStatus{DisputeInquiry, DisputeOpen, DisputeWon, DisputeLost}

func newerDispute(a, b Dispute) Dispute {
	order := cmp.Or(
		a.At.Compare(b.At),
		cmp.Compare(slices.Index(disputeOrder, a.Status), slices.Index(disputeOrder, b.Status)),
	)
	newer := a
	if order < 0 {
		newer = b
	}
	newer.OpenedAt = earliest(a.OpenedAt, b.OpenedAt)
	newer.PaymentAt = latest(a.PaymentAt, b.PaymentAt)
	return newer
}

// TiesWith reports whether a subscription's newest known state or plan has the same time as
// the reported one and differs from it. Merging then has to guess which came last.
func (f Facts) TiesWith(reported Facts) bool {
	if len(f.States) == 0 || len(reported.States) == 0 {
		return false
	}
	// Not started is always the first phase, and an ended subscription stays so.
	canAlternate := []Phase{PhaseActive, PhaseOnHold, PhasePaused}
	known, state := f.States[len(f.States)-1], reported.States[0]
	if !known.At.Equal(state.At) ||
		!slices.Contains(canAlternate, known.Phase) || !slices.Contains(canAlternate, state.Phase) {
		return false
	}
	if known.Phase != state.Phase {
		return true
	}
	return f.Plan != nil && reported.Plan != nil && f.Plan.At.Equal(reported.Plan.At) &&
		!sameJSON(f.Plan, Facts{}.Merge(reported).Plan)
}
