package domain

import "time"

// TestEventType is something that test mode can make happen to a purchase, by the type of its event.
type TestEventType string

// The scenes.
const (
	TestEventHold         TestEventType = "subscription.on_hold"
	TestEventRecovery     TestEventType = "subscription.active"
	TestEventPlanChange   TestEventType = "subscription.plan_changed"
	TestEventCancellation TestEventType = "subscription.cancelled"
	TestEventRefund       TestEventType = "refund.succeeded"
)

// NextTestEvents lists what can happen next to a purchase that came as our own events.
func (p Purchase) NextTestEvents(now time.Time) []TestEventType {
	switch status := p.Facts.Standing(now, 0).Status; {
	case p.Provider != ProviderAPI || p.Kind == KindDirect || status == AccessRevoked:
		return nil
	case p.Kind == KindPayment:
		return []TestEventType{TestEventRefund}
	case status == AccessActive:
		return []TestEventType{TestEventHold, TestEventCancellation, TestEventPlanChange}
	default:
		return []TestEventType{TestEventRecovery, TestEventCancellation}
	}
}
