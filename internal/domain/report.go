package domain

const (
	// MaxSeats is the largest quantity of one line that is delivered unasked.
	MaxSeats = 1000
	// MaxQuantity is the largest that the merchant can approve.
	MaxQuantity = 100_000
	// MaxItems is the most lines that one event may have.
	MaxItems = 1000
)

// Report is what one event says about one purchase, in the provider's ids.
// Translating an event into reports is all that a source has to do.
type Report struct {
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
}

// Buyer is the customer as an event names them. Any field may be empty.
type Buyer struct {
	// CustomerID is our own id.
	CustomerID string
	ExternalID string
	Email      string
	Name       string
	Phone      string
}

// Item is one line of an order or subscription.
type Item struct {
	// Key is the provider's line id, by which refunds name it. Without one,
	// items of the same product count as one line.
	Key string
	// Refs are the ids that may be linked to a product, most specific first.
	Refs     []string
	Quantity int
}

// LackKind is a reason for an event to wait.
type LackKind string

// What an event can lack.
const (
	LackProduct  LackKind = "product"
	LackCustomer LackKind = "customer"
	LackApproval LackKind = "approval"
)

// Lack is something that keeps part of a report from being applied.
type Lack struct {
	Kind LackKind
	// Refs are the provider's ids, any of which would end the wait.
	Refs    []string
	Message string
}

// WaitKey names something that events may be waiting on.
func WaitKey(kind LackKind, provider Provider, ref string) string {
	return string(kind) + ":" + string(provider) + ":" + ref
}
