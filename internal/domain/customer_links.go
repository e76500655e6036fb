package domain

import (
	"slices"
	"time"
)

// CustomerLink ties a provider's customer id to a customer, and holds what the provider has
// said about that id's address.
type CustomerLink struct {
	BusinessID string
	Provider   Provider
	ExternalID string
	CustomerID string
	// Email is the provider's latest address, and EmailAt the time of its latest word on it.
	// They are empty until the provider reports one.
	Email    string
	EmailKey string
	EmailAt  *time.Time
	// SeenKeys holds the [EmailKey] of the addresses that the provider has reported.
	SeenKeys []string
	// SetsAddress is true while the customer's address came from this id, and not from the merchant.
	SetsAddress bool
	// Diverted means that the customer did not follow Email, so new purchases go to Email's customer.
	Diverted bool
	// MovedAt is set from when the customer follows this id to a new address until someone
	// signs in with that address.
	MovedAt *time.Time
}

// maxSeenKeys bounds [CustomerLink.SeenKeys]. The oldest are forgotten first.
const maxSeenKeys = 20

// AddressEvidence is how well an event shows the address that a provider's customer has now.
type AddressEvidence int

// The kinds of evidence.
const (
	// EvidenceNone is an event about an earlier sale, such as a refund, which repeats that sale's address.
	EvidenceNone AddressEvidence = iota
	// EvidenceWeak is a subscription's event or a renewal. Its address may be from before a
	// change, so it counts only if it has never been reported.
	EvidenceWeak
	// EvidenceStrong is an event about the customer, or a new sale.
	EvidenceStrong
)

// AddressEvidence rates the buyer's address in a report. facts includes the report, and
// isNew says that the purchase has no customer yet.
func (r Report) AddressEvidence(facts Facts, isNew bool) AddressEvidence {
	switch {
	case r.Buyer.Email == "" || r.Buyer.EmailIsOfOrder:
		return EvidenceNone
	case r.Kind == "":
		return EvidenceStrong
	case facts.OnlyForSubscriptions():
		return EvidenceWeak
	case isNew && len(r.Items) > 0:
		return EvidenceStrong
	case r.Kind == KindSubscription:
		return EvidenceWeak
	default:
		return EvidenceNone
	}
}

// NoteAddress takes in an address that the provider reported at a time, and reports whether
// the link has changed. A late or repeated event never brings an earlier address back.
func (l *CustomerLink) NoteAddress(address string, at time.Time, evidence AddressEvidence) (changed bool) {
	if evidence == EvidenceNone {
		return false
	}
	key := EmailKey(address)
	seen := slices.Contains(l.SeenKeys, key)
	if !seen {
		l.SeenKeys = slices.Concat(l.SeenKeys[max(len(l.SeenKeys)+1-maxSeenKeys, 0):], []string{key})
	}
	isLatest := l.EmailAt == nil || at.After(*l.EmailAt) || (!seen && at.Equal(*l.EmailAt))
	if !isLatest || (seen && evidence == EvidenceWeak) {
		return !seen
	}
	l.Email = address
	l.EmailKey = key
	l.EmailAt = &at
	return true
}
