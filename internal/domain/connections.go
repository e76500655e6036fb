package domain

import (
	"time"
)

// Connection is the stored row of a business's app on a platform.
type Connection struct {
	BusinessID string
	Type       IntegrationType
	// Sealed holds the app's encrypted credentials. It is nil when the service's settings
	// supply them.
	Sealed  []byte
	AppID   string
	AppName string
	// Trouble is the text of the connection's alert, Remedy says how to fix it, and
	// TroubleSince is when it began.
	Trouble      string
	Remedy       string
	TroubleSince *time.Time
	// Halted means that the platform rejects the credentials, so no call is made.
	Halted bool
	// PausedUntil is the end of a wait that the platform asked for.
	PausedUntil *time.Time
	// NewsCursor is the position from which the platform's updates are polled next.
	NewsCursor string
	CheckedAt  time.Time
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
	// Ref is any other value that the adapter needs to reach the place.
	Ref    string
	Sealed []byte
	// Trouble is the text of the place's alert, if it has one.
	Trouble string
}

// Consent is one visit to a platform's consent screen.
type Consent struct {
	StateHash   []byte
	BrowserHash []byte
	BusinessID  string
	Type        IntegrationType
	// GrantID is empty when the merchant is connecting.
	GrantID string
	// MaySwitch is set when a signed-in customer started the consent. Only they may replace
	// a linked account.
	MaySwitch bool
	Used      bool
	ExpiresAt time.Time
}
