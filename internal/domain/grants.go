package domain

import (
	"slices"
	"strings"
	"time"
)

// GrantStatus is the state of a grant.
type GrantStatus string

// The statuses of a grant.
const (
	GrantPending   GrantStatus = "Pending"
	GrantDelivered GrantStatus = "Delivered"
	GrantFailed    GrantStatus = "Failed"
	GrantRevoked   GrantStatus = "Revoked"
)

// GrantStatuses lists the statuses in the order of a grant's life.
func GrantStatuses() []GrantStatus {
	return []GrantStatus{GrantPending, GrantDelivered, GrantFailed, GrantRevoked}
}

// ParseGrantStatus reads a status in any letter case.
func ParseGrantStatus(text string) (GrantStatus, bool) {
	for _, status := range GrantStatuses() {
		if strings.EqualFold(text, string(status)) {
			return status, true
		}
	}
	return "", false
}

// Party is whoever must act before a grant can be delivered.
type Party string

// The parties that a grant can wait for.
const (
	PartyMerchant Party = "merchant"
	PartyCustomer Party = "customer"
	PartyPlatform Party = "platform"
)

// Grant is one issuance of an entitlement. There is at most one for each entitlement,
// purchase and seat. After a hold the same grant returns, with its key and devices.
type Grant struct {
	ID            string
	BusinessID    string
	CustomerID    string
	PurchaseID    string
	EntitlementID string
	// AccessID is the access that it serves, or last served.
	AccessID  string
	ProductID string
	Type      IntegrationType
	// Seat counts from 0. Only license keys have more than one.
	Seat int32
	// Surplus marks a seat beyond the quantity paid for.
	Surplus bool
	Status  GrantStatus
	Reason  Reason
	// Blocks keep the grant revoked although its purchase pays for it. They are [Reason] values.
	Blocks []string
	// Awaiting is the party that must act while the grant is Pending or Failed.
	Awaiting     Party
	ErrorCode    string
	ErrorMessage string
	Remedy       string
	// KeyID is its license key, once it has one.
	KeyID string
	// Metadata is a copy of the entitlement's metadata at the time of issue.
	Metadata Metadata
	// LapsesAt is when the grant is revoked, unless an event changes that first. See
	// [Access.LapsesAt].
	LapsesAt    *time.Time
	LapseReason Reason
	DeliveredAt *time.Time
	RevokedAt   *time.Time
	CreatedAt   time.Time
	UpdatedAt   time.Time
}

// At returns the grant at the time now, with its lapse applied if that is due.
func (g Grant) At(now time.Time) Grant {
	if reached(g.LapsesAt, now) {
		g.Status = GrantRevoked
		g.Reason = g.LapseReason
		g.RevokedAt = g.LapsesAt
		g.Awaiting = ""
	}
	return g
}

// AwaitsKey reports whether the merchant has yet to supply its license key.
func (g Grant) AwaitsKey() bool {
	return g.Type == TypeLicenseKey && g.Status == GrantPending && g.KeyID == ""
}

// AwaitsFiles reports whether its entitlement had nothing to download when it was issued.
func (g Grant) AwaitsFiles() bool { return g.Type == TypeDigitalFiles && g.Status == GrantPending }

// AwaitsContent reports whether the merchant has yet to supply its key or its files. An e-mail
// follows when they do.
func (g Grant) AwaitsContent() bool { return g.AwaitsKey() || g.AwaitsFiles() }

// Blocked reports whether the given block is on the grant.
func (g Grant) Blocked(block Reason) bool { return slices.Contains(g.Blocks, string(block)) }

// Block keeps the grant revoked until the block is lifted.
func (g *Grant) Block(block Reason) {
	if !g.Blocked(block) {
		g.Blocks = slices.Concat(g.Blocks, []string{string(block)})
	}
}

// Unblock lifts a block. The grant returns only if its purchase still wants it.
func (g *Grant) Unblock(block Reason) {
	g.Blocks = slices.DeleteFunc(slices.Clone(g.Blocks), func(b string) bool { return b == string(block) })
}

// Retry sets a Failed grant back to Pending, so that its platform is tried again.
func (g *Grant) Retry() error {
	if g.Status != GrantFailed {
		return Refuse(KindConflict, "This grant is %s. Only a Failed grant can be retried.", g.Status)
	}
	g.await(PartyPlatform)
	return nil
}

func (g *Grant) await(party Party) {
	g.clearOutcome()
	g.Status = GrantPending
	g.Awaiting = party
	g.DeliveredAt = nil
}

func (g *Grant) deliver(now time.Time) {
	g.clearOutcome()
	g.Status = GrantDelivered
	g.DeliveredAt = &now
}

// revoke revokes the grant. It keeps the current reason if that is among the causes, and
// otherwise takes the first cause.
func (g *Grant) revoke(now time.Time, causes []Reason) {
	if g.Status != GrantRevoked {
		g.clearOutcome()
		g.Status = GrantRevoked
		g.RevokedAt = earliest(g.LapsesAt, &now)
	}
	if !slices.Contains(causes, g.Reason) {
		g.Reason = causes[0]
	}
	g.LapsesAt, g.LapseReason = nil, ""
}

func (g *Grant) clearOutcome() {
	g.Reason = ""
	g.RevokedAt = nil
	g.Awaiting = ""
	g.ErrorCode, g.ErrorMessage, g.Remedy = "", "", ""
}
