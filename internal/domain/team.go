package domain

// Role is what a user may do in a business.
type Role string

// The roles.
const (
	// RoleOwner may do everything.
	RoleOwner Role = "owner"
	// RoleSupport may manage customers and their grants.
	RoleSupport Role = "support"
)

// Teammate is a user in one business.
type Teammate struct {
	UserID string
	Email  string
	Role   Role
}
