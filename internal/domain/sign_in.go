package domain

import (
	"time"
)

// SignIn is one request to sign in to the portal, with a link or a code. Both are derived
// from the id and the instance's secret key, and are never stored.
type SignIn struct {
	ID         string
	BusinessID string
	EmailKey   string
	// CustomerID is empty when no customer has the address. The request is stored anyway,
	// so that known and unknown addresses behave alike.
	CustomerID string
	// ReturnURL is the merchant's page to link back to, if the merchant created the sign-in.
	ReturnURL string
	// Attempts counts the codes tried.
	Attempts  int32
	CreatedAt time.Time
	ExpiresAt time.Time
	UsedAt    *time.Time
}

// PortalLogin is one signed-in browser of a customer.
type PortalLogin struct {
	TokenHash  []byte
	BusinessID string
	CustomerID string
	ReturnURL  string
	CreatedAt  time.Time
	ExpiresAt  time.Time
}
