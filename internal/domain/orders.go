package domain

// Order is a purchase with the current state of its access and grants.
type Order struct {
	Purchase
	Access []Access
	// Holdings holds some of its grants, oldest first. MoreGrants is set if there are others.
	Holdings   []GrantDetails
	MoreGrants bool
	// Products names the products of its lines and access, by id.
	Products map[string]string
	// Mail is its latest delivery e-mail, if it has had one.
	Mail *Mail
}

// KeyCount counts the license-key grants of one purchase.
type KeyCount struct{ All, Delivered int64 }

// Refunded returns the amount that has been refunded, as far as the provider reported amounts.
func (f Facts) Refunded() int64 {
	amount, _ := f.runningRefund()
	for _, refund := range f.CountedRefunds() {
		amount += refund.Amount
	}
	return amount
}

// OrderName returns the provider's name for the order, such as "#1042", or "".
func (f Facts) OrderName() string {
	if f.Sale == nil {
		return ""
	}
	return f.Sale.Name
}
