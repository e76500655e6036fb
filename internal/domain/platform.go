package domain

import (
	"encoding/json"
	"time"
)

// Prefixes of the ids of this file's rows.
const (
	PrefixBinding   = "bnd_"
	PrefixPlacement = "plc_"
)

// Connection is a business's app on a platform.
type Connection struct {
	BusinessID string
	Type       IntegrationType
	// Sealed holds the app's credentials, and is nil when the settings do.
	Sealed  []byte
	AppID   string
	AppName string
	// Trouble is what the merchant must mend, and Remedy how.
	Trouble      string
	Remedy       string
	TroubleSince *time.Time
	// Halted means that the credentials are refused, so no call is made.
	Halted bool
	// PausedUntil is the end of a wait that the platform asked for.
	PausedUntil *time.Time
	NewsCursor  string
	CheckedAt   time.Time
}

// Place is a server, repository, chat or workspace that the merchant has
// proved to control.
type Place struct {
	BusinessID string
	Type       IntegrationType
	ID         string
	Name       string
	// Kind says what it is, in the platform's words.
	Kind string
	// Ref is whatever else the adapter needs to reach it.
	Ref     string
	Sealed  []byte
	Trouble string
}

// LinkedAccount is who a customer is on a platform.
type LinkedAccount struct {
	BusinessID string
	// OwnerID is the customer, or the grant where each asks for its own consent.
	OwnerID   string
	Type      IntegrationType
	AccountID string
	Name      string
	Sealed    []byte
	LinkedAt  time.Time
}

// Presence is what was last seen of an account at a target. The values are stored.
type Presence string

// The presences.
const (
	PresenceIn Presence = "in"
	// PresenceInvited has an open invitation, which is never drift.
	PresenceInvited Presence = "invited"
	// PresenceLapsed is out, and gets back in by asking in the portal.
	PresenceLapsed Presence = "lapsed"
	// PresenceOut is definitely without access.
	PresenceOut Presence = "out"
)

// Placement is one account at one target. All the grants that call for it
// share it, so what it was given goes only with the last of them.
type Placement struct {
	ID         string
	BusinessID string
	Type       IntegrationType
	Target     string
	// AccountID is empty for an invitation that nobody has used yet.
	AccountID string
	// Scope is the grant's id where a placement cannot be shared.
	Scope string
	// Receipt is the adapter's record of what it gave and what was there before.
	Receipt  json.RawMessage
	Presence Presence
	// URL is where the customer goes next.
	URL string
	// DoubtUntil is how long a call that got no answer might yet take effect.
	DoubtUntil *time.Time
}

// Binding is a grant's call for a placement, with the settings of that time.
// A released one stays until the platform has confirmed the removal.
type Binding struct {
	ID          string
	BusinessID  string
	PlacementID string
	GrantID     string
	Config      json.RawMessage
	AccountName string
	// Applied equals Asked while the binding is in force on the platform.
	Asked      int32
	Applied    int32
	ReleasedAt *time.Time
	// Trouble is why the removal is stuck.
	Trouble string
	Remedy  string
}

// Consent is one visit to a platform's consent screen.
type Consent struct {
	StateHash   []byte
	BrowserHash []byte
	BusinessID  string
	Type        IntegrationType
	// GrantID is empty when the merchant is connecting.
	GrantID string
	// MaySwitch is set when a signed-in customer began it, who may replace a linked account.
	MaySwitch bool
	Used      bool
	ExpiresAt time.Time
}

// PlatformView is what a page shows of a grant's life on its platform.
type PlatformView struct {
	// Account is the name of the linked account, if there is one.
	Account  string
	Presence Presence
	// URL leads to the server, repository, invitation or copy. Only a Delivered grant has it.
	URL string
	// GreetingURL links an account that is inside already, while the invitation is nobody's.
	GreetingURL string
	// Busy is set while a Delivered grant is being given again.
	Busy bool
	// Removals holds what the platform has yet to let go of.
	Removals []Binding
}

// NeedsConsent reports whether the grant waits for the customer to follow its OAuthURL.
func (h GrantDetails) NeedsConsent() bool {
	return h.OAuthURL != "" && h.Status == GrantPending && (h.Platform.Account == "" || h.Awaiting == PartyCustomer)
}

// PlatformOutcome is how far a platform got with a grant.
type PlatformOutcome struct {
	// Status is Pending, Delivered or Failed.
	Status   GrantStatus
	Awaiting Party
	Code     string
	Message  string
	// Remedy is what to do about a failure, or why a Pending grant waits.
	Remedy string
}

// ApplyOutcome records a platform's outcome. A revoked grant stays as it is, so an
// answer that arrives late gives nothing back.
func (g *Grant) ApplyOutcome(outcome PlatformOutcome, now time.Time) {
	switch {
	case g.Status == GrantRevoked:
	case outcome.Status == GrantDelivered:
		if g.Status != GrantDelivered {
			g.deliver(now)
		}
	default:
		g.await(outcome.Awaiting)
		g.Status, g.Remedy = outcome.Status, outcome.Remedy
		if g.Status == GrantFailed {
			g.ErrorCode, g.ErrorMessage = outcome.Code, outcome.Message
		}
	}
}
