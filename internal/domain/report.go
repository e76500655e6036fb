package domain

import "time"

const (
	// MaxSeats is the largest quantity of one row of an import.
	MaxSeats = 1000
	// MaxQuantity is the largest quantity of one line of an event.
	MaxQuantity = 100_000
	// MaxItems is the most lines that one event may have.
	MaxItems = 1000
)

// Report is what one event says about one purchase, in the provider's ids. A provider's
// adapter only has to translate its events into reports.
type Report struct {
	// Kind is empty when the event only says who a buyer is.
	Kind       PurchaseKind
	ExternalID string
	Buyer      Buyer
	// Items is what was bought. Once matched to products they become the lines
	// of Facts.Sale or Facts.Plan, whichever is set.
	Items []Item
	Facts Facts
	// Starts marks the start or recovery of a subscription, which also issues
	// whatever has been attached to its products since.
	Starts bool
	// FirstPayment is the id of the payment that started a subscription, for providers
	// whose event for that payment looks like a one-time sale. The subscription takes over
	// what the payment delivered.
	FirstPayment string
	// StatesQuantity keeps the plan's quantity for later events that state none.
	StatesQuantity bool
	// OrderedQuantity is the quantity of FirstPayment. It is filled in when that is taken over.
	OrderedQuantity *StatedQuantity
	// Extends means that time-limited access from this order starts counting when the
	// buyer's earlier orders of the same product end.
	Extends bool

	// OncePaid marks a checkout that was finished but not paid. It waits until another
	// event sets the payment's [Facts.PaidAt].
	OncePaid bool
	// IsInvoice means that the report is passed over if a checkout has reported the same sale.
	IsInvoice bool
	// MixedCart means that Items may hold the products of the payment's subscriptions beside
	// one-time products. Only the others are sold outright.
	MixedCart bool
	// PlacedAt is set when the event only says that an order changed. That delivers
	// nothing of an order that is not known.
	PlacedAt *time.Time
	// Addition is an edit that added units to an order without naming their products.
	Addition *Addition
}

// Addition is the units that one edit added to an order, by the provider's line id.
type Addition struct {
	At    time.Time
	Units map[string]int
}

// Includes reports whether the sale has been reported as paid with the added units in it.
func (s Sale) Includes(addition Addition) bool {
	if !s.At.Before(addition.At) {
		return true
	}
	for line, added := range addition.Units {
		if s.UnitsPaid[line]-s.UnitsOrdered[line] < added {
			return false
		}
	}
	return true
}

// Buyer is the customer as an event names them. Any field may be empty.
type Buyer struct {
	// CustomerID is our own id.
	CustomerID string
	ExternalID string
	Email      string
	Name       string
	Phone      string
	// RefusedEmail is an address that the event gave and that cannot be used. Email is then empty.
	RefusedEmail string
	// EmailIsOfOrder means that Email is for this order only, and the provider's customer has another.
	EmailIsOfOrder bool
	// At is the time of the event, which orders the addresses of one ExternalID.
	At time.Time
}

// WaitForAddress is the reason why a sale to a buyer without a usable address waits.
func (b Buyer) WaitForAddress() *WaitReason {
	wait := &WaitReason{Kind: WaitForCustomer, Message: "The buyer’s e-mail address is not known yet."}
	if b.RefusedEmail != "" {
		shown := CleanLine(b.RefusedEmail, maxEmail)
		wait.Message = "The buyer’s address “" + shown + "” is refused: " + EmailFault(b.RefusedEmail) + "."
	}
	if b.ExternalID != "" {
		wait.Refs = []string{b.ExternalID}
	}
	return wait
}

// Item is one line of an order or subscription.
type Item struct {
	// Key is the provider's line id, by which refunds name it. Without one,
	// items of the same product count as one line.
	Key string
	// Refs are the ids that may be linked to a product, most specific first.
	Refs     []string
	Quantity int
	// VariantID and ProductID say which of Refs is which, where a provider sells variants of its products.
	VariantID, ProductID string
	// Fallbacks are tried after Refs, and never offered for linking.
	Fallbacks []string
	// Name is what the provider calls it, if the event says.
	Name string
	// Metered marks a charge for usage. It is one unit, and only if no other item is of the same product.
	Metered bool
	// Optional means that the event does not wait if no product is linked to the item.
	Optional bool
}

// WaitKind is a reason for an event to wait.
type WaitKind string

// What an event can wait for.
const (
	WaitForProduct  WaitKind = "product"
	WaitForCustomer WaitKind = "customer"
	WaitForApproval WaitKind = "approval"
	// WaitForSmallerOrder is for an order with more than [MaxKeys] keys, which cannot be approved.
	WaitForSmallerOrder WaitKind = "smaller_order"
	// WaitForDetails waits for data that must be fetched from the provider's API.
	WaitForDetails WaitKind = "details"
	// WaitForPayment waits for the buyer's money, so nothing is wrong yet.
	WaitForPayment WaitKind = "payment"
	// WaitForEvent waits for another event about a purchase.
	WaitForEvent WaitKind = "event"
	// WaitForUpgrade waits because the provider sent a value that this version does not know.
	WaitForUpgrade WaitKind = "upgrade"
)

// WaitReason is something that keeps part of a report from being applied. Stored as JSON.
type WaitReason struct {
	Kind WaitKind `json:"kind"`
	// Refs are the provider's ids, any of which would end the wait.
	Refs      []string `json:"refs,omitempty"`
	Fallbacks []string `json:"fallbacks,omitempty"`
	// Name is what the provider calls an unlinked product.
	Name    string `json:"name,omitempty"`
	Message string `json:"message"`
	// Purchase is the provider's id of a purchase. The event is applied again when its facts change.
	Purchase string `json:"purchase,omitempty"`
	// MayApprove means that the merchant can end the wait by approving the event.
	MayApprove bool `json:"may_approve,omitempty"`
}

// WaitReasons is all that an event waits for.
type WaitReasons []WaitReason

// Has reports whether any of the reasons is of that kind.
func (l WaitReasons) Has(kind WaitKind) bool {
	return find(l, func(reason WaitReason) bool { return reason.Kind == kind }) != nil
}

// WaitKey names something that events may be waiting on.
func WaitKey(kind WaitKind, provider Provider, ref string) string {
	return string(kind) + ":" + string(provider) + ":" + ref
}

// PurchaseWaitKey is the wait key of the events that wait for more facts about a purchase.
func PurchaseWaitKey(provider Provider, externalID string) string {
	return WaitKey(WaitForEvent, provider.IDSpace(), externalID)
}
