package domain

import (
	"math"
	"time"
)

// The merchant's commands change only inputs of the plan. Each expects an
// access whose status is up to date, and refuses what the state machine forbids:
//
//	pending   -> active, revoked
//	active    -> suspended, revoked, expired
//	suspended -> active, revoked
//	expired   -> active

func (a *Access) cannotBe(verb string) error {
	return Refuse(KindConflict, "This access is %s, so it cannot be %s.", a.Status, verb).WithCode("INVALID_STATUS_TRANSITION")
}

// Suspend withholds an active access until the merchant reactivates it.
func (a *Access) Suspend(note string) error {
	if a.Status != AccessActive {
		return a.cannotBe("suspended")
	}
	a.Ruling, a.Note = AccessSuspended, note
	return nil
}

// Revoke ends the access for good.
func (a *Access) Revoke(note string) error {
	if a.Status == AccessRevoked || a.Status == AccessExpired {
		return a.cannotBe("revoked")
	}
	a.Ruling, a.Note = AccessRevoked, note
	return nil
}

// Reactivate withdraws the merchant's ruling and clears whichever limit ran
// out. Whether the purchase still pays for it is for the plan to say.
func (a *Access) Reactivate(now time.Time) error {
	if a.Status == AccessActive || a.Status == AccessRevoked {
		return a.cannotBe("reactivated")
	}
	a.Ruling, a.Note, a.RanOut = "", "", false
	if reached(a.ExpiresAt, now) {
		a.ExpiresAt = nil
	}
	if a.usesSpent() {
		a.UsageLimit = nil
	}
	return nil
}

// Spend records uses. It takes all of them or none.
func (a *Access) Spend(uses int32) error {
	if a.Status != AccessActive {
		return a.cannotBe("used")
	}
	limit := int32(math.MaxInt32)
	if a.UsageLimit != nil {
		limit = *a.UsageLimit
	}
	if left := limit - a.UsageCount; uses > left {
		return Refuse(KindConflict, "Only %d of the usage limit of %d remain.", left, limit).WithCode("USAGE_LIMIT_EXCEEDED")
	}
	a.UsageCount += uses
	return nil
}

// Extend sets new limits, where nil is none, and ends an expiry that the old
// ones caused. A suspension stays.
func (a *Access) Extend(now time.Time, until *time.Time, uses *int32) error {
	if a.Status == AccessRevoked {
		return a.cannotBe("extended")
	}
	var problems Problems
	if reached(until, now) {
		problems.Add("expires_at", "Choose a day that has not passed.")
	}
	if uses != nil && *uses <= a.UsageCount {
		problems.Add("usage_limit", "Use a number above %d, which is how many are spent.", a.UsageCount)
	}
	a.ExpiresAt, a.UsageLimit, a.RanOut = until, uses, false
	return problems.Err()
}
