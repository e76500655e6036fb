package domain

import (
	"cmp"
	"time"
)

// Customer is a buyer, found by a provider's id first and then by address.
type Customer struct {
	ID         string
	BusinessID string
	// Email is empty for a customer known only by a provider's id.
	Email     string
	EmailKey  string
	Name      string
	Phone     string
	Metadata  Metadata
	CreatedAt time.Time
	UpdatedAt time.Time
}

// Label is the best short way to name the customer to a merchant.
func (c Customer) Label() string { return cmp.Or(c.Email, c.Name, c.ID) }

// Check reports what is wrong with a customer that a merchant entered.
func (c Customer) Check() Problems {
	var p Problems
	if c.Email != "" {
		p.Email("email", c.Email)
	}
	p.Line("name", c.Name, MaxName)
	p.Line("phone_number", c.Phone, 50)
	p.FlatMetadata("metadata", c.Metadata)
	return p
}

// SignIn is one request to enter the portal, answered by a link and a code.
// Both are derived from the id with the instance's secret key and never stored.
type SignIn struct {
	ID         string
	BusinessID string
	EmailKey   string
	// CustomerID is empty when the address is nobody's. Such a request is kept
	// too, so that both kinds behave alike.
	CustomerID string
	// ReturnURL is the merchant's page to lead back to, when they opened the session.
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

// The kinds of a merged customer's former names. The values are stored.
const (
	AliasID    = "id"
	AliasEmail = "email"
)
