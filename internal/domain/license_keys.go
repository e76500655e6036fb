package domain

import "time"

// KeyOrigin is where a license key's text came from.
type KeyOrigin string

// The origins of a key.
const (
	KeyGenerated KeyOrigin = "auto"
	KeySupplied  KeyOrigin = "manual"
	KeyImported  KeyOrigin = "import"
)

// KeyStatus is whether a license key works.
type KeyStatus string

// The statuses of a key.
const (
	KeyActive   KeyStatus = "active"
	KeyExpired  KeyStatus = "expired"
	KeyDisabled KeyStatus = "disabled"
)

// LicenseKey is the key of one grant. It has no status of its own: it works
// while that grant is Delivered and its term has not run out.
type LicenseKey struct {
	ID         string
	BusinessID string
	Mode       Mode
	GrantID    string
	// Sealed is the encrypted text. ExactHash finds the key as it was issued, and LooseHash
	// finds it when letter case or spacing differ.
	Sealed    []byte
	ExactHash []byte
	LooseHash []byte
	Origin    KeyOrigin
	// ActivationsLimit is nil for no limit.
	ActivationsLimit *int32
	ExpiresAt        *time.Time
	CreatedAt        time.Time
}

// Status says whether the key works at now.
func (k LicenseKey) Status(grant Grant, now time.Time) KeyStatus {
	grant = grant.At(now)
	switch {
	case grant.Status != GrantDelivered && grant.Reason != ReasonAccessExpired:
		return KeyDisabled
	case grant.Status != GrantDelivered || reached(k.ExpiresAt, now):
		return KeyExpired
	default:
		return KeyActive
	}
}

// End returns when the key stops working, or stopped by running out. That is the earlier of
// its own expiry and the end of its grant's access. It is nil if no end is known.
func (k LicenseKey) End(grant Grant) *time.Time {
	if grant.Status == GrantRevoked && grant.Reason == ReasonAccessExpired {
		return earliest(k.ExpiresAt, grant.RevokedAt)
	}
	return earliest(k.ExpiresAt, grant.LapsesAt)
}

// Device is one activation of a license key. The APIs call it an instance.
type Device struct {
	ID         string
	BusinessID string
	KeyID      string
	Name       string
	// Fingerprint, when given, makes one machine take one slot however often it activates.
	Fingerprint string
	CreatedAt   time.Time
}
