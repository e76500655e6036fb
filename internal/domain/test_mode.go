package domain

import "time"

// TestEventType is the type of an event that test mode can send for a purchase.
type TestEventType string

// The types of test event.
const (
	TestEventHold         TestEventType = "subscription.on_hold"
	TestEventRecovery     TestEventType = "subscription.active"
	TestEventPlanChange   TestEventType = "subscription.plan_changed"
	TestEventCancellation TestEventType = "subscription.cancelled"
	TestEventRefund       TestEventType = "refund.succeeded"
)

// NextTestEvents lists the test events that can follow for a purchase that came through
// POST /events.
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
