package domain

import (
	"slices"
	"time"
	"unicode/utf8"
)

// User is someone who signs in to the dashboard.
type User struct {
	ID           string
	Email        string
	EmailKey     string
	PasswordHash string
	CreatedAt    time.Time
}

// Role is what a user may do in a business.
type Role string

// The roles.
const (
	// RoleOwner may do everything.
	RoleOwner Role = "owner"
	// RoleSupport looks after customers and their grants.
	RoleSupport Role = "support"
)

// Teammate is a user in one business.
type Teammate struct {
	UserID string
	Email  string
	Role   Role
}

// Invitation offers an address a role in a live business, until it is used or expires.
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

// AuditEntry is one change that a user or an API key made. It holds nothing of
// the request's body or query, where secrets travel.
type AuditEntry struct {
	ID string
	// BusinessID is the live business, whatever the mode.
	BusinessID string
	Mode       Mode
	ActorKind  ActorKind
	ActorID    string
	ActorName  string
	// Action is a route's method and pattern, or a command.
	Action string
	// Subjects is the ids in the route's path, and what else the action was about.
	Subjects  []string
	Address   string
	RequestID string
	At        time.Time
}

// Prefixes of the ids of this file's types.
const (
	PrefixAuditEntry    = "aud_"
	PrefixInvitation    = "inv_"
	PrefixPasswordReset = "rst_"
)

// Login is one signed-in browser of a user. Deleting it signs that browser out.
type Login struct {
	ID     string
	UserID string
	// BusinessID is the business that this browser is looking at.
	BusinessID string
	TokenHash  []byte
	UserAgent  string
	Address    string
	CreatedAt  time.Time
	SeenAt     time.Time
	ExpiresAt  time.Time
}

// Scope is a permission of an API key.
type Scope string

// The scopes. A write scope does not imply its read scope.
const (
	ScopeEntitlementsRead  Scope = "entitlements:read"
	ScopeEntitlementsWrite Scope = "entitlements:write"
	ScopeProductsRead      Scope = "products:read"
	ScopeProductsWrite     Scope = "products:write"
	ScopeCustomersRead     Scope = "customers:read"
	ScopeCustomersWrite    Scope = "customers:write"
	ScopeFilesWrite        Scope = "files:write"
	ScopeEventsWrite       Scope = "events:write"
	ScopeSourcesManage     Scope = "sources:manage"
	ScopeWebhooksManage    Scope = "webhooks:manage"
	// ScopeAll stands for every scope, including those of later releases.
	ScopeAll Scope = "*"
)

// Scopes lists the named scopes.
func Scopes() []Scope {
	return []Scope{
		ScopeEntitlementsRead, ScopeEntitlementsWrite, ScopeProductsRead, ScopeProductsWrite,
		ScopeCustomersRead, ScopeCustomersWrite, ScopeFilesWrite, ScopeEventsWrite,
		ScopeSourcesManage, ScopeWebhooksManage,
	}
}

// APIKey lets a program act for one business in one mode. Only its hash is kept.
type APIKey struct {
	ID         string
	BusinessID string
	Name       string
	// Hint is enough of the key to recognise it by.
	Hint       string
	TokenHash  []byte
	Scopes     []string
	CreatedAt  time.Time
	LastUsedAt *time.Time
	RevokedAt  *time.Time
}

// Allows reports whether the key has a scope.
func (k APIKey) Allows(scope Scope) bool {
	return slices.Contains(k.Scopes, string(ScopeAll)) || slices.Contains(k.Scopes, string(scope))
}

// Lengths of credentials, in characters.
const (
	MinPassword = 8
	MaxPassword = 500
	// MinAPIKey is the shortest API key that can be given as a setting.
	MinAPIKey = 32
)

// Password checks a new password. It asks for length alone, as NIST advises.
func (p *Problems) Password(field, password string) {
	if utf8.RuneCountInString(password) < MinPassword {
		p.Add(field, "Use at least %d characters.", MinPassword)
	}
	p.Text(field, password, MaxPassword)
}
