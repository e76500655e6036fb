package domain

import (
	"time"
)

// Invitation offers an e-mail address a role in a live business, until it is used or expires.
type Invitation struct {
	ID         string
	BusinessID string
	Email      string
	EmailKey   string
	Role       Role
	// InvitedBy is the owner's address.
	InvitedBy string
	CreatedAt time.Time
	ExpiresAt time.Time
}
