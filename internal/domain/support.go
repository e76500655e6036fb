package domain

import "time"

// The steps of history that are about a customer and no one purchase.
const (
	// StepAddressChanged has the old and the new address as its detail.
	StepAddressChanged Step = "customer.address_changed"
	// StepCustomerMerged has the other customer as its detail.
	StepCustomerMerged Step = "customer.merged"
	StepCustomerErased Step = "customer.erased"
)

// StepMailAsked is the merchant asking for a delivery e-mail to be sent again.
const StepMailAsked Step = "mail.requested"

// The kinds of a merged customer's former names. The values are stored.
const (
	AliasID    = "id"
	AliasEmail = "email"
)

// Entry is a step of history with the name of the entitlement or product that it is about.
type Entry struct {
	History
	Subject string
}

// Order is a purchase with what it gave, as all of it stands now.
type Order struct {
	Purchase
	Access []Access
	// Holdings is its newest grants, oldest first, and MoreGrants whether there are others.
	Holdings   []Holding
	MoreGrants bool
	// Products names the products of its lines and access, by id.
	Products map[string]string
	// Mail is its latest delivery e-mail, if it has had one.
	Mail *Mail
}

// UsesLeft is what remains of the usage limit, or nil if there is none.
func (a Access) UsesLeft() *int32 {
	if a.UsageLimit == nil {
		return nil
	}
	return new(max(*a.UsageLimit-a.UsageCount, 0))
}

// Extendable reports whether the access has a limit of its own to move.
func (a Access) Extendable() bool {
	return a.Status != AccessRevoked && (a.ExpiresAt != nil || a.UsageLimit != nil || a.RanOut)
}

// Extend sets new limits, where nil is none, and ends an expiry that the old
// ones caused. A suspension stays.
func (a *Access) Extend(now time.Time, until *time.Time, uses *int32) error {
	if a.Status == AccessRevoked {
		return a.cannotBe("extended")
	}
	var problems Problems
	if reached(until, now) {
		problems.Add("expires_at", "Choose a day that has not passed.")
	}
	if uses != nil && *uses <= a.UsageCount {
		problems.Add("usage_limit", "Use a number above %d, which is how many are spent.", a.UsageCount)
	}
	a.ExpiresAt, a.UsageLimit, a.RanOut = until, uses, false
	return problems.Err()
}

// Refunded is how much of a payment has been given back, where the provider said.
func (f Facts) Refunded() int64 {
	amount, _ := f.runningRefund()
	for _, refund := range f.Refunds {
		amount += refund.Amount
	}
	return amount
}
