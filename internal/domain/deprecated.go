package domain

import "time"

// Scenes is the former name of NextTestEvents.
//
// Deprecated: Use [Purchase.NextTestEvents].
func (p Purchase) Scenes(now time.Time) []TestEventType {
	return p.NextTestEvents(now)
}

// Settle is the former name of ApplyOutcome.
//
// Deprecated: Use [Grant.ApplyOutcome].
func (g *Grant) Settle(outcome PlatformOutcome, now time.Time) {
	g.ApplyOutcome(outcome, now)
}

// Holding is the former name of GrantDetails. It also names the field by which
// the dashboard's GrantPage embeds one.
//
// Deprecated: Use [GrantDetails].
type Holding = GrantDetails
