package dodo

import (
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

type subscription struct {
	SubscriptionID    string            `json:"subscription_id"`
	Status            string            `json:"status"`
	Customer          customer          `json:"customer"`
	ProductID         string            `json:"product_id"`
	Quantity          *int32            `json:"quantity"`
	CancelAtPeriodEnd bool              `json:"cancel_at_next_billing_date"`
	NextBillingDate   *domain.Timestamp `json:"next_billing_date"`
	Addons            []struct {
		ID       string `json:"addon_id"`
		Quantity *int32 `json:"quantity"`
	} `json:"addons"`
}

// phaseByStatus keeps access through past_due, which is Dodo's own grace period.
var phaseByStatus = map[string]domain.Phase{
	"pending": domain.PhaseNotStarted, "failed": domain.PhaseNotStarted,
	"active": domain.PhaseActive, "past_due": domain.PhaseActive,
	"on_hold": domain.PhaseOnHold, "paused": domain.PhasePaused,
	"cancelled": domain.PhaseCancelled, "expired": domain.PhaseExpired,
}

// phaseByAction is used when the data has no status. "" means that the action does not tell the phase.
var phaseByAction = map[string]domain.Phase{
	"active":                domain.PhaseActive,
	"renewed":               domain.PhaseActive,
	"unpaused":              domain.PhaseActive,
	"past_due":              domain.PhaseActive,
	"on_hold":               domain.PhaseOnHold,
	"paused":                domain.PhasePaused,
	"failed":                domain.PhaseNotStarted,
	"cancelled":             domain.PhaseCancelled,
	"expired":               domain.PhaseExpired,
	"plan_changed":          "",
	"updated":               "",
	"update_payment_method": "",
}

// subscription reads the data and not the event's type. Dodo sends the state at the
// time of sending, and sends plan_changed even for a scheduled cancellation.
func (r *reader) subscription(action string) provider.Translation {
	var s subscription
	if !r.Decode(&s) {
		return provider.Translation{}
	}
	report := domain.Report{
		Kind:       domain.KindSubscription,
		ExternalID: r.ID("subscription_id", s.SubscriptionID),
		Buyer:      r.buyer(s.Customer),
		Starts:     action == "active" || action == "unpaused",
	}
	if s.ProductID != "" || (action == "plan_changed" && r.ownIDs) {
		report.Items = r.planItems(s)
		if !r.ownIDs {
			report.Facts.PlanRefs = []string{s.ProductID}
		}
		report.Facts.Plan = &domain.SubscriptionPlan{At: r.planTime(action, s)}
	}

	phase := phaseByAction[action]
	if s.Status != "" {
		phase = phaseByStatus[s.Status]
		if phase == "" {
			r.Unknown("status", "status of a subscription", s.Status)
		}
	}
	if phase == "" {
		return provider.Reporting(report)
	}
	state := domain.SubscriptionState{At: r.At, Phase: phase}
	paidUntil := s.NextBillingDate.Time()
	if phase == domain.PhaseCancelled && s.CancelAtPeriodEnd && paidUntil != nil && paidUntil.After(r.At) {
		state.EffectiveAt = paidUntil
	}
	report.Facts.States = []domain.SubscriptionState{state}
	return provider.Reporting(report)
}

// planItems returns a subscription's product, and its add-ons. Those are often only a price
// for more of the same, so one counts if the merchant has linked it, and never waits.
func (r *reader) planItems(s subscription) []domain.Item {
	if r.ownIDs {
		return []domain.Item{r.item("", s.ProductID, s.Quantity)}
	}
	if s.Quantity != nil && *s.Quantity == 0 {
		// Dodo's API allows a subscription of no units, which is billed by usage or on demand.
		s.Quantity = nil
	}
	items := []domain.Item{r.item("", s.ProductID, s.Quantity)}
	if len(s.Addons) == 0 || !r.Lines("addons", len(s.Addons)) {
		return items
	}
	for i, addon := range s.Addons {
		if addon.Quantity == nil || *addon.Quantity > 0 {
			item := r.Item(fmt.Sprintf("addons[%d]", i), "", addon.Quantity, addon.ID)
			item.Optional = true
			items = append(items, item)
		}
	}
	return items
}

// planTime returns the time by which this event's product and quantity are ordered against other events.
func (r *reader) planTime(action string, s subscription) time.Time {
	switch {
	case action == "plan_changed":
		// A plan change counts as later than a start with the same timestamp.
		return r.At.Add(time.Microsecond)
	case r.ownIDs && s.Quantity == nil && action != "active" && action != "updated":
		// A renewal or a hold that leaves the quantity out takes no seats away.
		return time.Time{}
	default:
		return r.At
	}
}
