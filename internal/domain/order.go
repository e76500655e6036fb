package domain

// Order is a purchase with what it gave, as all of it stands now.
type Order struct {
	Purchase
	Access []Access
	// Holdings is its newest grants, oldest first, and MoreGrants whether there are others.
	Holdings   []GrantDetails
	MoreGrants bool
	// Products names the products of its lines and access, by id.
	Products map[string]string
	// Mail is its latest delivery e-mail, if it has had one.
	Mail *Mail
}

// Refunded is how much of a payment has been given back, where the provider said.
func (f Facts) Refunded() int64 {
	amount, _ := f.runningRefund()
	for _, refund := range f.Refunds {
		amount += refund.Amount
	}
	return amount
}
