package wire

import (
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// CustomerFields is the body of POST /customers and PATCH /customers/{id}.
type CustomerFields struct {
	Email    domain.Patch[string]          `json:"email" doc:"Required to create one. Unique in any letter case."`
	Name     domain.Patch[string]          `json:"name"`
	Phone    domain.Patch[string]          `json:"phone_number" doc:"Null clears it."`
	Metadata domain.Patch[domain.Metadata] `json:"metadata" doc:"Replaces the whole object. Null clears it."`
}

// Customer is a buyer.
type Customer struct {
	ID         string          `json:"customer_id"`
	BusinessID string          `json:"business_id"`
	Email      string          `json:"email" doc:"Empty for a customer known only by a provider’s id."`
	Name       string          `json:"name"`
	Phone      *string         `json:"phone_number"`
	Metadata   domain.Metadata `json:"metadata"`
	CreatedAt  time.Time       `json:"created_at"`
}

// CustomerOf converts a customer.
func CustomerOf(c domain.Customer) Customer {
	return Customer{
		ID:         c.ID,
		BusinessID: c.BusinessID,
		Email:      c.Email,
		Name:       c.Name,
		Phone:      orNull(c.Phone),
		Metadata:   c.Metadata,
		CreatedAt:  c.CreatedAt,
	}
}

// PortalSession is a link that signs a customer in to the portal.
type PortalSession struct {
	Link string `json:"link" doc:"Signs the customer in once, within 24 hours."`
}
