package domain

import (
	"slices"
	"time"
)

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
	// Hint is the end of the key, by which a person can recognise it.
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
