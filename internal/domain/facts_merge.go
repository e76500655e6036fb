package domain

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"slices"
)

// Merge returns the facts with news folded in. It is commutative, associative
// and idempotent, which is why events may arrive in any order and any number
// of times. Neither argument is changed.
func (f Facts) Merge(news Facts) Facts {
	return Facts{
		Sale:          mergeOptional(f.Sale, news.Sale, mergeSales),
		Subscriptions: union(f.Subscriptions, news.Subscriptions, func(id string) string { return id }, greater),
		Plan:          mergeOptional(f.Plan, news.Plan, newerPlan),
		States:        mergeStates(f.States, news.States),
		Refunds:       union(f.Refunds, news.Refunds, func(r Refund) string { return r.ID }, mergeRefunds),
		Disputes:      union(f.Disputes, news.Disputes, func(d Dispute) string { return d.ID }, newerDispute),
	}
}

// Equal reports whether two sets of facts would be stored alike.
func (f Facts) Equal(other Facts) bool { return sameJSON(f, other) }

func sameJSON[T any](a, b T) bool {
	first, errA := json.Marshal(a)
	second, errB := json.Marshal(b)
	return errA == nil && errB == nil && bytes.Equal(first, second)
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
	return Sale{
		At:       *earliest(&a.At, &b.At),
		Lines:    union(a.Lines, b.Lines, lineKey, greaterLine),
		Total:    max(a.Total, b.Total),
		Currency: max(a.Currency, b.Currency),
	}
}

// newerPlan prefers, at equal times, the plan with more lines: that is the
// same event applied again after more of its products were linked.
func newerPlan(a, b SubscriptionPlan) SubscriptionPlan {
	a.Lines = union(a.Lines, nil, lineKey, greaterLine)
	b.Lines = union(b.Lines, nil, lineKey, greaterLine)
	order := cmp.Or(
		a.At.Compare(b.At),
		cmp.Compare(len(a.Lines), len(b.Lines)),
		slices.CompareFunc(a.Lines, b.Lines, compareLines),
	)
	if order >= 0 {
		return a
	}
	return b
}

// phaseOrder settles events of the same instant: the later phase wins.
var phaseOrder = []Phase{PhaseNotStarted, PhaseActive, PhaseOnHold, PhasePaused, PhaseExpired, PhaseCancelled}

func compareStates(a, b SubscriptionState) int {
	return cmp.Or(
		a.At.Compare(b.At),
		cmp.Compare(slices.Index(phaseOrder, a.Phase), slices.Index(phaseOrder, b.Phase)),
		compareDeadlines(a.EffectiveAt, b.EffectiveAt),
	)
}

// mergeStates drops all that came before the newest state that stands by
// itself. A hold does not, since grace counts from the first hold of a run, and
// neither does a scheduled change, since the state before it lasts until then.
func mergeStates(a, b []SubscriptionState) []SubscriptionState {
	states := slices.Concat(a, b)
	slices.SortFunc(states, compareStates)
	states = slices.CompactFunc(states, func(a, b SubscriptionState) bool { return compareStates(a, b) == 0 })
	for i, state := range slices.Backward(states) {
		if state.Phase != PhaseOnHold && state.EffectiveAt == nil {
			return states[i:]
		}
	}
	return states
}

var extentOrder = []Extent{ExtentUnstated, ExtentPartial, ExtentFull}

// mergeRefunds takes the greater of each figure, so a provider that reports a
// running total can send it under one id.
func mergeRefunds(a, b Refund) Refund {
	merged := Refund{
		ID:       a.ID,
		Extent:   extentOrder[max(slices.Index(extentOrder, a.Extent), slices.Index(extentOrder, b.Extent), 0)],
		Amount:   max(a.Amount, b.Amount),
		Currency: max(a.Currency, b.Currency),
		Units:    map[string]int{},
	}
	maps.Copy(merged.Units, a.Units)
	for key, units := range b.Units {
		merged.Units[key] = max(merged.Units[key], units)
	}
	return merged
}

var disputeOrder = []DisputeStatus{DisputeInquiry, DisputeOpen, DisputeWon, DisputeLost}

func newerDispute(a, b Dispute) Dispute {
	order := cmp.Or(
		a.At.Compare(b.At),
		cmp.Compare(slices.Index(disputeOrder, a.Status), slices.Index(disputeOrder, b.Status)),
	)
	if order >= 0 {
		return a
	}
	return b
}
