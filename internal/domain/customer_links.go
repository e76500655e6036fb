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
	// Email is the provider's latest address, and EmailAt its [SeenAddress.At].
	// They are empty until the provider reports one.
	Email    string
	EmailKey string
	EmailAt  *time.Time
	// Seen holds the addresses that the provider has reported, in the order of their arrival.
	Seen SeenAddresses
	// SetsAddress is true while the customer's address came from this id, and not from the merchant.
	SetsAddress bool
	// Diverted means that the customer did not follow Email, so new purchases go to Email's customer.
	Diverted bool
	// MovedAt is set from when the customer follows this id to a new address until someone
	// signs in with that address.
	MovedAt *time.Time
}

// SeenAddress is an address that a provider has reported for its customer id. It is stored as JSON.
type SeenAddress struct {
	Email string `json:"email"`
	Key   string `json:"key"`
	// At is the time of its latest strong evidence, or without any, of its earliest weak evidence.
	At     time.Time `json:"at"`
	Strong bool      `json:"strong,omitempty"`
}

// SeenAddresses is the addresses of one customer id.
type SeenAddresses []SeenAddress

// maxSeenAddresses bounds [CustomerLink.Seen]. The one with the earliest time is forgotten first.
const maxSeenAddresses = 20

// AddressEvidence is how well an event shows the address that a provider's customer has now.
type AddressEvidence int

// The kinds of evidence.
const (
	// EvidenceNone is an event about an earlier sale, such as a refund, which repeats that sale's address.
	EvidenceNone AddressEvidence = iota
	// EvidenceWeak is a subscription's event or a renewal. Its address may be from before a
	// change, so it counts only from when that address was first reported.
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
	case r.Kind == KindSubscription && !r.Starts:
		// A renewal is no new sale, even if it is the first of its subscription to arrive.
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
// the link has changed. The address that the link ends at does not depend on the order or
// the repetition of reports, except that of two with the same time the later arrival wins.
func (l *CustomerLink) NoteAddress(address string, at time.Time, evidence AddressEvidence) (changed bool) {
	if evidence == EvidenceNone {
		return false
	}
	reported := SeenAddress{Email: address, Key: EmailKey(address), At: at, Strong: evidence == EvidenceStrong}
	seen := slices.Clone(l.Seen)
	switch i := slices.IndexFunc(seen, func(s SeenAddress) bool { return s.Key == reported.Key }); {
	case i < 0:
		seen = append(seen, reported)
	case reported.replaces(seen[i]):
		seen[i] = reported
	default:
		return false
	}
	byTime := slices.Clone(seen)
	slices.SortStableFunc(byTime, func(a, b SeenAddress) int { return a.At.Compare(b.At) })
	if len(seen) > maxSeenAddresses {
		seen = slices.DeleteFunc(seen, func(s SeenAddress) bool { return s.Key == byTime[0].Key })
	}
	latest := byTime[len(byTime)-1]
	l.Seen = seen
	l.Email = latest.Email
	l.EmailKey = latest.Key
	l.EmailAt = &latest.At
	return true
}

// replaces reports whether a report dates its address better than an earlier report of it.
func (s SeenAddress) replaces(old SeenAddress) bool {
	if s.Strong {
		return !old.Strong || s.At.After(old.At)
	}
	return !old.Strong && s.At.Before(old.At)
}
