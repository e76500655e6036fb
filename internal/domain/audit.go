package domain

import (
	"time"
)

// AuditEntry records one change that a user or an API key made. It holds nothing from the
// request's body or query string, because those can contain secrets.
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
	// Subjects holds the ids in the route's path, and anything else that the action was about.
	Subjects  []string
	Address   string
	RequestID string
	At        time.Time
}
