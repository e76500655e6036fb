package domain

import (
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

// Lengths of credentials, in characters.
const (
	MinPassword = 8
	MaxPassword = 500
	// MinAPIKey is the shortest API key that can be given as a setting.
	MinAPIKey = 32
)

// Password validates a new password. It checks only the length, as NIST advises.
func (p *Problems) Password(field, password string) {
	if utf8.RuneCountInString(password) < MinPassword {
		p.Add(field, "Use at least %d characters.", MinPassword)
	}
	p.Text(field, password, MaxPassword)
}
