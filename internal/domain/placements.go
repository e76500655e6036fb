package domain

import (
	"encoding/json"
	"time"
)

// LinkedAccount is who a customer is on a platform.
type LinkedAccount struct {
	BusinessID string
	// OwnerID is the customer's id, or the grant's on a platform where each grant needs its
	// own consent, or the purchase's if that is kept from its customer's accounts.
	OwnerID   string
	Type      IntegrationType
	AccountID string
	Name      string
	Sealed    []byte
	LinkedAt  time.Time
}

// Presence is whether an account had access to a target when last checked. The values are stored.
type Presence string

// The presences.
const (
	// PresenceIn has access.
	PresenceIn Presence = "in"
	// PresenceInvited has an open invitation. That never counts as drift.
	PresenceInvited Presence = "invited"
	// PresenceLapsed has no access, and the customer can ask for it again in the portal.
	PresenceLapsed Presence = "lapsed"
	// PresenceOut has no access, and the platform has confirmed that.
	PresenceOut Presence = "out"
)

// Placement is one platform account at one target, such as a server or a repository. All
// grants that need it share it, so the account loses access only when the last of them
// ends.
type Placement struct {
	ID         string
	BusinessID string
	Type       IntegrationType
	Target     string
	// AccountID is empty for an invitation that nobody has used yet.
	AccountID string
	// Scope is the grant's id where a placement cannot be shared.
	Scope string
	// Receipt is the adapter's record of what it gave the account, and of what the account
	// had before.
	Receipt  json.RawMessage
	Presence Presence
	// URL is where the customer goes next.
	URL string
	// DoubtUntil is the time until which a call that got no response might still take effect.
	DoubtUntil *time.Time
}

// Binding links a grant to a placement, with the entitlement's settings at that time. A
// released binding is kept until the platform has confirmed the removal.
type Binding struct {
	ID          string
	BusinessID  string
	PlacementID string
	GrantID     string
	Config      json.RawMessage
	AccountName string
	// Asked counts the requests to deliver the binding, and Applied is the last one that
	// was carried out. They are equal while the binding is in force on the platform.
	Asked      int32
	Applied    int32
	ReleasedAt *time.Time
	// Trouble says why the removal keeps failing, and Remedy how to fix that.
	Trouble string
	Remedy  string
}

// PlatformView is what a page shows about a grant's state on its platform.
type PlatformView struct {
	// Account is the name of the linked account, if there is one.
	Account  string
	Presence Presence
	// URL leads to the server, repository, invitation or copy. Only a Delivered grant has it.
	URL string
	// GreetingURL opens a chat with the bot, which links an account that is already a
	// member. It is set while no account has used the invitation.
	GreetingURL string
	// Busy is set while a Delivered grant is being delivered again.
	Busy bool
	// Losses says what is missing from a Delivered copy, for the merchant.
	Losses []string
	// Removals holds the released bindings that the platform has not removed yet.
	Removals []Binding
}

// PlatformOutcome is the result of trying to deliver a grant on its platform.
type PlatformOutcome struct {
	// Status is Pending, Delivered or Failed.
	Status   GrantStatus
	Awaiting Party
	Code     string
	Message  string
	// Remedy is what to do about a failure, or why a Pending grant waits.
	Remedy string
}

// ApplyOutcome records a platform's outcome. A revoked grant is not changed, so a late
// response cannot restore it.
func (g *Grant) ApplyOutcome(outcome PlatformOutcome, now time.Time) {
	switch {
	case g.Status == GrantRevoked:
	case outcome.Status == GrantDelivered:
		if g.Status != GrantDelivered {
			g.deliver(now)
		}
	default:
		g.await(outcome.Awaiting)
		g.Status = outcome.Status
		g.Remedy = outcome.Remedy
		if g.Status == GrantFailed {
			g.ErrorCode, g.ErrorMessage = outcome.Code, outcome.Message
		}
	}
}
