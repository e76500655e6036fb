package stripe

import (
	"net/url"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

type subscription struct {
	ID       string     `json:"id"`
	Status   string     `json:"status"`
	Created  int64      `json:"created"`
	Customer ref        `json:"customer"`
	Items    list[line] `json:"items"`
}

var phases = map[string]domain.Phase{
	"incomplete": domain.PhaseNotStarted, "incomplete_expired": domain.PhaseExpired,
	"trialing": domain.PhaseActive, "active": domain.PhaseActive,
	"past_due": domain.PhaseOnHold, "unpaid": domain.PhaseOnHold, "paused": domain.PhasePaused,
	"canceled": domain.PhaseCancelled,
}

// Stripe's times are whole seconds. These offsets order the events of one second.
const (
	updatedOffset = 1 * time.Microsecond
	fetchedOffset = 2 * time.Microsecond
	endedOffset   = 3 * time.Microsecond
)

// subscription reads only the status. A scheduled cancellation, a pending
// update and paused collection all leave it active, and so change nothing.
func (r *reader) subscription(action, previousStatus string) provider.Translation {
	var s subscription
	if !r.Decode(&s) {
		return provider.Translation{}
	}
	phase := r.Phase(s.Status, phases)
	if action == "deleted" && phase != domain.PhaseExpired {
		phase = domain.PhaseCancelled
	}
	report := domain.Report{
		Kind:       domain.KindSubscription,
		ExternalID: r.ID("id", s.ID),
		Facts:      r.Subscription(phase),
		Buyer:      r.Buyer(s.Customer.ID, s.Customer.Email, s.Customer.Name),
		Starts:     phase == domain.PhaseActive && (action == "created" || action == "resumed" || previousStatus != ""),
	}
	// An import says that it is active now, and not since when.
	if phase == domain.PhaseActive && action != "imported" && action != "fetched" {
		report.Facts.FirstActiveAt = &r.At
	}
	report.Facts.WasNotStarted = phase == domain.PhaseNotStarted || previousStatus == "incomplete"
	ended := phase == domain.PhaseCancelled || phase == domain.PhaseExpired
	state := &report.Facts.States[0]
	began := unixOr(s.Created, r.At)
	previous := phases[previousStatus]
	switch {
	case phase == domain.PhaseNotStarted && began.Before(r.At):
		// Incomplete is only ever the first status.
		state.At = began
	case ended:
		state.At = r.At.Add(endedOffset)
	case action == "fetched":
		state.At = r.At.Add(fetchedOffset)
	case phase == domain.PhaseActive && (previous == domain.PhaseOnHold || previous == domain.PhasePaused):
		state.Ends = previous
	case phase == domain.PhaseActive && action == "resumed":
		state.Ends = domain.PhasePaused
	}
	switch action {
	case "created":
	case "fetched":
		report.Facts.Plan.At = r.At.Add(fetchedOffset)
	default:
		report.Facts.Plan.At = r.At.Add(updatedOffset)
	}

	switch {
	case ended && (s.Items.HasMore || len(s.Items.Data) == 0):
		report.Facts.Plan = nil
		return provider.Reporting(report)
	case s.Items.HasMore && r.api == nil:
		// A partial list would look like a plan change that removed the other items.
		report.Facts.Plan = nil
		return provider.Translation{
			Reports: []domain.Report{report}, Incomplete: true,
			Missing: "Stripe’s event lists only some of the subscription’s items. Add an API key to the source.",
		}
	case s.Items.HasMore:
		s.Items.Data = fetchLines[line](r.api, "/v1/subscription_items", url.Values{"subscription": {s.ID}})
	}
	report.Items = r.items("items.data", s.Items.Data)
	return provider.Reporting(report)
}
