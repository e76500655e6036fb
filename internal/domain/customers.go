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

// The kinds of alias that a merged customer leaves behind. The values are stored.
const (
	AliasID    = "id"
	AliasEmail = "email"
)
