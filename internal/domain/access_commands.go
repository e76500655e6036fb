package domain

import (
	"math"
	"time"
)

// These are the merchant's commands on an access. They change only inputs of the plan.
// Each expects an up-to-date status, and allows only these transitions:
//
//	pending   -> active, revoked
//	active    -> suspended, revoked, expired
//	suspended -> active, revoked
//	expired   -> active

func (a *Access) invalidTransition(verb string) error {
	return Refuse(KindConflict, "This access is %s, so it cannot be %s.", a.Status, verb).
		WithCode("INVALID_STATUS_TRANSITION")
}

// Suspend withholds an active access until the merchant reactivates it.
func (a *Access) Suspend(note string) error {
	if a.Status != AccessActive {
		return a.invalidTransition("suspended")
	}
	a.Ruling, a.Note = AccessSuspended, note
	return nil
}

// Revoke ends the access permanently.
func (a *Access) Revoke(note string) error {
	if a.Status == AccessRevoked || a.Status == AccessExpired {
		return a.invalidTransition("revoked")
	}
	a.Ruling, a.Note = AccessRevoked, note
	return nil
}

// Reactivate removes the merchant's ruling and any limit that has run out. The plan then
// decides whether the purchase still pays for the access.
func (a *Access) Reactivate(now time.Time) error {
	if a.Status == AccessActive || a.Status == AccessRevoked {
		return a.invalidTransition("reactivated")
	}
	a.Ruling, a.Note = "", ""
	a.RanOut = false
	if reached(a.ExpiresAt, now) {
		a.ExpiresAt = nil
	}
	if a.usageLimitReached() {
		a.UsageLimit = nil
	}
	return nil
}

// Spend records uses. If they would exceed the usage limit, it records none.
func (a *Access) Spend(uses int32) error {
	if a.Status != AccessActive {
		return a.invalidTransition("used")
	}
	limit := int32(math.MaxInt32)
	if a.UsageLimit != nil {
		limit = *a.UsageLimit
	}
	if left := limit - a.UsageCount; uses > left {
		return Refuse(KindConflict, "Only %d of the usage limit of %d remain.", left, limit).
			WithCode("USAGE_LIMIT_EXCEEDED")
	}
	a.UsageCount += uses
	return nil
}

// Extend sets new limits, where nil means no limit. It ends an expiry that the old limits
// caused, but not a suspension.
func (a *Access) Extend(now time.Time, until *time.Time, uses *int32) error {
	if a.Status == AccessRevoked {
		return a.invalidTransition("extended")
	}
	var problems Problems
	if reached(until, now) {
		problems.Add("expires_at", "Choose a day that has not passed.")
	}
	if uses != nil && *uses <= a.UsageCount {
		problems.Add("usage_limit", "Use a number above %d, which is how many are spent.", a.UsageCount)
	}
	a.ExpiresAt = until
	a.UsageLimit = uses
	a.RanOut = false
	return problems.Err()
}
