package domain

import "time"

// Mode separates real sales from test data.
type Mode string

// The two modes. Every live business has a twin in test mode.
const (
	ModeLive Mode = "live"
	ModeTest Mode = "test"
)

// Business is the tenant: every other row belongs to one.
type Business struct {
	ID   string
	Mode Mode
	// LiveID is the id of the live business of the pair. In live mode it equals ID.
	LiveID       string
	BrandID      string
	Name         string
	SupportEmail string
	// GraceDays is how long access continues after a failed renewal.
	GraceDays int32
	CreatedAt time.Time
	// BrandColour is "#rrggbb", or "" for Grantline's default.
	BrandColour string
	// LogoVersion changes with the logo, and is "" without one.
	LogoVersion string
}

// Grace is the grace period as a duration.
func (b Business) Grace() time.Duration { return time.Duration(b.GraceDays) * 24 * time.Hour }

// ActorKind says who or what caused a change.
type ActorKind string

// The causes of change.
const (
	ActorProvider ActorKind = "provider"
	ActorAPI      ActorKind = "api"
	ActorMerchant ActorKind = "merchant"
	ActorCustomer ActorKind = "customer"
	ActorClock    ActorKind = "clock"
	ActorPlatform ActorKind = "platform"
)

// Actor is the cause of a change, as recorded in history.
type Actor struct {
	Kind ActorKind
	// Name is a provider, an API key's name or a team member's address.
	Name string
}

// Caller is someone acting within one business. Use cases take it as an argument, and read
// and write only that business's rows.
type Caller struct {
	BusinessID string
	Actor      Actor
}
