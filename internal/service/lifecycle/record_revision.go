package lifecycle

import (
	"slices"

	"github.com/grantline/grantline/internal/domain"
)

// Reading says why an event is being recorded.
type Reading int

// The readings of an event.
const (
	// FirstReading is an event as it arrives, ends its wait, or is replayed.
	FirstReading Reading = iota
	// Revision reads an old event by rules that have changed since. It adds only what those
	// rules find, and nothing that follows from later edits to products or their links.
	Revision
	// SilentRevision is a Revision that does not name the event on the purchase's timeline.
	SilentRevision
)

// toRecord returns the reports that count in this reading.
func (r *recorder) toRecord(reports []domain.Report) []domain.Report {
	if r.reading == FirstReading {
		return reports
	}
	return slices.DeleteFunc(slices.Clone(reports), func(report domain.Report) bool { return report.Kind == "" })
}

func (r *recorder) isRevisingAppliedEvent() bool {
	return r.reading != FirstReading && r.event.WasApplied()
}

// hasMatchedProducts reports whether a purchase's items have been matched to products
// before, even if to none. That is not so for a payment that was read as only a subscription's.
func hasMatchedProducts(known domain.Facts) bool {
	return known.Plan != nil || (known.Sale != nil && !known.OnlyForSubscriptions())
}

// keepProducts returns the facts to merge when an applied event is revised. The event can
// correct the quantities that it gave, but it cannot bring other products.
func keepProducts(known, reported domain.Facts, report domain.Report) (domain.Facts, domain.Facts) {
	isNew := func(line domain.Line) bool {
		return !slices.ContainsFunc(known.Lines(), func(stored domain.Line) bool {
			return stored.Key == line.Key && stored.ProductID == line.ProductID
		})
	}
	if reported.Sale != nil {
		reported.Sale = new(*reported.Sale)
		reported.Sale.Lines = slices.DeleteFunc(slices.Clone(reported.Sale.Lines), isNew)
	}
	stored, plan := known.Plan, reported.Plan
	switch {
	case stored == nil || plan == nil:
	case !plan.At.Equal(stored.At) || len(plan.Lines) != len(stored.Lines) || slices.ContainsFunc(plan.Lines, isNew):
		reported.Plan = nil
	case plan.QuantityUnstated || slices.ContainsFunc(report.Items, func(item domain.Item) bool { return item.Metered }):
		// Merging would keep the stored plan, since its quantity is stated or greater.
		known.Plan = nil
	}
	return known, reported
}
