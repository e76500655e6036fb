package domain

import (
	"time"
)

// Login is one signed-in browser of a user. Deleting it signs that browser out.
type Login struct {
	ID     string
	UserID string
	// BusinessID is the business that is selected in this browser.
	BusinessID string
	TokenHash  []byte
	UserAgent  string
	Address    string
	CreatedAt  time.Time
	SeenAt     time.Time
	ExpiresAt  time.Time
}
