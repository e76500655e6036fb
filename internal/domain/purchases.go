package domain

import "time"

// PurchaseKind is the sort of thing that pays for access.
type PurchaseKind string

// The kinds of purchase.
const (
	KindPayment      PurchaseKind = "payment"
	KindSubscription PurchaseKind = "subscription"
	// KindDirect is issued from the dashboard, the API or an import.
	KindDirect PurchaseKind = "direct"
)

// Origin is how an access came about. The /v1 API calls it the source.
type Origin string

// The origins of access.
const (
	OriginOrder        Origin = "order"
	OriginSubscription Origin = "subscription"
	OriginBundle       Origin = "bundle"
	OriginAPI          Origin = "api"
	OriginManual       Origin = "manual"
	OriginRule         Origin = "rule"
	OriginFlow         Origin = "flow"
	OriginImport       Origin = "import"
)

// Purchase is one payment, subscription or direct issue, with all that is known about it.
// Its row must be locked before its access or grants are changed.
type Purchase struct {
	ID         string
	BusinessID string
	Provider   Provider
	IDSpace    Provider
	Kind       PurchaseKind
	ExternalID string
	// CustomerID is empty while only a refund or a cancellation has arrived.
	CustomerID string
	Origin     Origin
	Facts      Facts
	// DueAt is the next deadline: the time at which something changes without any event.
	DueAt     *time.Time
	CreatedAt time.Time
	UpdatedAt time.Time
}

// BoughtAt is the time that durations count from.
func (p Purchase) BoughtAt() time.Time {
	if p.Facts.Sale != nil {
		return p.Facts.Sale.At
	}
	return p.CreatedAt
}

// PaymentID is the provider's id of a one-time payment, or "".
func (p Purchase) PaymentID() string { return p.externalIDIf(KindPayment) }

// SubscriptionID is the provider's id of a subscription, or "".
func (p Purchase) SubscriptionID() string { return p.externalIDIf(KindSubscription) }

func (p Purchase) externalIDIf(kind PurchaseKind) string {
	if p.Kind != kind {
		return ""
	}
	return p.ExternalID
}
