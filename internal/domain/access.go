package domain

import "time"

// AccessStatus is the state of an access.
type AccessStatus string

// The statuses of an access. Revoked is final.
const (
	AccessPending   AccessStatus = "pending"
	AccessActive    AccessStatus = "active"
	AccessSuspended AccessStatus = "suspended"
	AccessExpired   AccessStatus = "expired"
	AccessRevoked   AccessStatus = "revoked"
)

// Access is one customer's right to one product through a purchase.
//
// Ruling, the limits and RanOut are inputs to [Plan]. Status, Reason, LapsesAt, LapseStatus
// and LapseReason are its outputs, and nothing else sets them.
type Access struct {
	ID         string
	BusinessID string
	CustomerID string
	PurchaseID string
	// ProductID is empty when entitlements were granted without a product.
	ProductID string
	// ParentID is the access to the bundle that this one came with, or "".
	ParentID string
	// Line is the key of the purchase's line that pays for it.
	Line   string
	Origin Origin
	Status AccessStatus
	Reason Reason
	// Ruling is the status that the merchant has set by hand: pending, suspended, revoked,
	// or "" for none. No provider event overrides it. Note is the merchant's reason.
	Ruling AccessStatus
	Note   string
	// EntitlementIDs holds the entitlements that the access was issued with. Later edits to
	// the product do not change it.
	EntitlementIDs []string
	Units          int32
	ExpiresAt      *time.Time
	// BundleExpiresAt is when the bundle that it came with expires.
	BundleExpiresAt *time.Time
	UsageLimit      *int32
	UsageCount      int32
	// RanOut is set when its time or usage limit expired the access. Only reactivating or
	// extending it clears the flag.
	RanOut   bool
	Metadata Metadata
	// LapsesAt is when an active access stops being active, unless an event changes that
	// first. LapseStatus and LapseReason are what it then becomes. Reads apply them, so
	// they never wait for a job.
	LapsesAt    *time.Time
	LapseStatus AccessStatus
	LapseReason Reason
	GrantedAt   time.Time
	RevokedAt   *time.Time
	CreatedAt   time.Time
	UpdatedAt   time.Time
}

// At returns the access at the time now, with its lapse applied if that is due.
func (a Access) At(now time.Time) Access {
	if reached(a.LapsesAt, now) {
		a.Status = a.LapseStatus
		a.Reason = a.LapseReason
		if a.Status == AccessRevoked {
			a.RevokedAt = a.LapsesAt
		}
	}
	return a
}

// Expiry returns the earlier of its own expiry and its bundle's, or nil if it never expires.
func (a Access) Expiry() *time.Time { return earliest(a.ExpiresAt, a.BundleExpiresAt) }

func (a Access) usageLimitReached() bool { return a.UsageLimit != nil && a.UsageCount >= *a.UsageLimit }

func (a Access) rulingStanding() Standing {
	switch a.Ruling {
	case AccessRevoked:
		return Standing{AccessRevoked, ReasonManual}
	case AccessSuspended, AccessPending:
		return Standing{a.Ruling, ReasonAccessSuspended}
	default:
		return inGoodStanding
	}
}

// UsesLeft is what remains of the usage limit, or nil if there is none.
func (a Access) UsesLeft() *int32 {
	if a.UsageLimit == nil {
		return nil
	}
	return new(max(*a.UsageLimit-a.UsageCount, 0))
}

// Extendable reports whether the access has a limit of its own that can be changed.
func (a Access) Extendable() bool {
	return a.Status != AccessRevoked && (a.ExpiresAt != nil || a.UsageLimit != nil || a.RanOut)
}
