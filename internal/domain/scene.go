package domain

import "time"

// Scene is something that test mode can make happen to a purchase, by the type of its event.
type Scene string

// The scenes.
const (
	SceneHold         Scene = "subscription.on_hold"
	SceneRecovery     Scene = "subscription.active"
	ScenePlanChange   Scene = "subscription.plan_changed"
	SceneCancellation Scene = "subscription.cancelled"
	SceneRefund       Scene = "refund.succeeded"
)

// Scenes lists what can happen next to a purchase that came as our own events.
func (p Purchase) Scenes(now time.Time) []Scene {
	switch status := p.Facts.Standing(now, 0).Status; {
	case p.Provider != ProviderAPI || p.Kind == KindDirect || status == AccessRevoked:
		return nil
	case p.Kind == KindPayment:
		return []Scene{SceneRefund}
	case status == AccessActive:
		return []Scene{SceneHold, SceneCancellation, ScenePlanChange}
	default:
		return []Scene{SceneRecovery, SceneCancellation}
	}
}
