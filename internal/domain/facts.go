package domain

import "time"

// Facts is everything known about a purchase. It is stored as JSON, so fields
// may be added but never renamed or given another meaning.
type Facts struct {
	// Sale is set once a one-time payment has succeeded, and on a direct issue.
	Sale *Sale `json:"sale,omitempty"`
	// Subscriptions holds the ids of the subscriptions that this payment paid for. Such a
	// payment delivers only what it bought outright. See [Facts.ForSubscription].
	Subscriptions []string `json:"subscriptions,omitempty"`
	// Invoices holds the ids of the invoices that this payment paid, for providers where
	// only the invoice says what it was for. Each invoice is stored as a payment. See
	// [Facts.ForInvoice].
	Invoices []string `json:"invoices,omitempty"`
	// Plan is the subscription's products, from the newest event that listed them.
	Plan *SubscriptionPlan `json:"plan,omitempty"`
	// PlanRefs holds the provider's id of every product that the subscription has had, for
	// providers whose payments do not say which of their products recur.
	PlanRefs []string `json:"plan_refs,omitempty"`
	// States holds the subscription's states that still matter, oldest first.
	States   []SubscriptionState `json:"states,omitempty"`
	Refunds  []Refund            `json:"refunds,omitempty"`
	Disputes []Dispute           `json:"disputes,omitempty"`
	// Removals holds the units that an edit took off an order. The provider may also report
	// them as refunded, so the greater of the two counts is used.
	Removals []Refund `json:"removals,omitempty"`
	// RefundTotals and FailedRefunds are for providers that report a running total of
	// refunds. That total falls again when a refund fails.
	RefundTotals  []RefundTotal  `json:"refund_totals,omitempty"`
	FailedRefunds []FailedRefund `json:"failed_refunds,omitempty"`
	// PaidAt is the last time that money arrived, where that matters beyond [Sale.At]: for a
	// subscription and its payments, and for a checkout that is captured later.
	PaidAt *time.Time `json:"paid_at,omitempty"`
	// FirstPaidAt is the time of a subscription's earliest known payment.
	FirstPaidAt *time.Time `json:"first_paid_at,omitempty"`
	// FirstPaymentFailedAt counts only while PaidAt is nil. It ends an unpaid checkout's wait.
	// It puts a subscription on hold, whatever its phase, unless the failure came while it
	// had not started.
	FirstPaymentFailedAt *time.Time `json:"first_payment_failed_at,omitempty"`
	FirstActiveAt        *time.Time `json:"first_active_at,omitempty"`
	WasNotStarted        bool       `json:"was_not_started,omitempty"`
	// Quantity is the newest quantity that any event stated. A plan that states none uses it.
	Quantity *StatedQuantity `json:"quantity,omitempty"`
	// FromCheckout marks a payment whose checkout also made an invoice, and ReceiptOf is that
	// payment's id on the invoice. The checkout delivers the sale, so the invoice must not.
	FromCheckout bool   `json:"from_checkout,omitempty"`
	ReceiptOf    string `json:"receipt_of,omitempty"`
	// Awaited is set once an event has had to wait for more facts about this purchase.
	Awaited bool `json:"awaited,omitempty"`
	// Erased is set permanently when the customer is erased. The purchase then pays for nothing.
	Erased bool `json:"erased,omitempty"`
}

// Sale is a one-time payment or a direct issue.
type Sale struct {
	At    time.Time `json:"at"`
	Lines []Line    `json:"lines,omitempty"`
	// Total is in the provider's minor unit of the currency, and zero when unknown.
	Total    int64  `json:"total,omitempty"`
	Currency string `json:"currency,omitempty"`
	// LineTotals is the price of each line, by key, for providers whose refunds name an
	// amount per line.
	LineTotals map[string]int64 `json:"line_totals,omitempty"`
	// Outright means that the lines are one-time sales, even if the same payment also paid
	// for a subscription.
	Outright bool `json:"outright,omitempty"`
	// Name is what the merchant and the buyer call the order, such as "#1042".
	Name string `json:"name,omitempty"`
	// UnitsOrdered and UnitsPaid count the units of each of the provider's lines, linked or
	// not, for orders that can be edited. The first is as of At, and the second is the most
	// that any event has reported as paid.
	UnitsOrdered map[string]int `json:"units_ordered,omitempty"`
	UnitsPaid    map[string]int `json:"units_paid,omitempty"`
}

// Line is a quantity of one of our products.
type Line struct {
	// Key identifies the line within its purchase.
	Key string `json:"key"`
	// ProductID is empty when entitlements are granted without a product.
	ProductID string `json:"product_id,omitempty"`
	Quantity  int    `json:"quantity"`
	// Terms is set on a direct issue.
	Terms *LineTerms `json:"terms,omitempty"`
}

// LineTerms is what a direct issue adds to the product's terms, or overrides in them.
type LineTerms struct {
	EntitlementIDs []string   `json:"entitlement_ids,omitempty"`
	ExpiresAt      *time.Time `json:"expires_at,omitempty"`
	UsageLimit     *int32     `json:"usage_limit,omitempty"`
	Metadata       Metadata   `json:"metadata,omitempty"`
	Pending        bool       `json:"pending,omitempty"`
	// Quiet means that the merchant chose to send no delivery e-mail.
	Quiet bool `json:"quiet,omitempty"`
}

// SubscriptionPlan is the products of a subscription at one time.
type SubscriptionPlan struct {
	At    time.Time `json:"at"`
	Lines []Line    `json:"lines"`
	// QuantityUnstated means that the event named the product, but not how many units.
	QuantityUnstated bool `json:"quantity_unstated,omitempty"`
}

// StatedQuantity is the units of a subscription's one product at one time.
type StatedQuantity struct {
	At    time.Time `json:"at"`
	Units int       `json:"units"`
}

// Phase is the state of a subscription.
type Phase string

// The phases of a subscription.
const (
	PhaseNotStarted Phase = "not_started"
	PhaseActive     Phase = "active"
	PhaseOnHold     Phase = "on_hold"
	PhasePaused     Phase = "paused"
	PhaseExpired    Phase = "expired"
	PhaseCancelled  Phase = "cancelled"
)

// SubscriptionState is a subscription's phase as of one event.
type SubscriptionState struct {
	At    time.Time `json:"at"`
	Phase Phase     `json:"phase"`
	// EffectiveAt is set on a change that is scheduled for later.
	EffectiveAt *time.Time `json:"effective_at,omitempty"`
	// Ends is the hold or pause that this state says it ended. It overrules a state of that
	// phase with the same time.
	Ends Phase `json:"ends,omitempty"`
}

// RefundExtent is how much of a payment a refund covers, according to the provider.
type RefundExtent string

// The extents of a refund.
const (
	// ExtentUnstated leaves it to the amount. The refund counts as full if the sale's total
	// is unknown.
	ExtentUnstated RefundExtent = ""
	ExtentPartial  RefundExtent = "partial"
	ExtentFull     RefundExtent = "full"
)

// Refund is money given back.
type Refund struct {
	ID       string       `json:"id"`
	Extent   RefundExtent `json:"extent,omitempty"`
	Amount   int64        `json:"amount,omitempty"`
	Currency string       `json:"currency,omitempty"`
	// Units holds the units returned, by line key.
	Units map[string]int `json:"units,omitempty"`
	// Amounts holds the money returned, by line key.
	Amounts map[string]int64 `json:"amounts,omitempty"`
}

// RefundTotal is all that had been refunded of a payment at one time. If that time is zero,
// every failed refund is taken to have counted in it.
type RefundTotal struct {
	At     time.Time `json:"at"`
	Amount int64     `json:"amount"`
	Full   bool      `json:"full,omitempty"`
	// Payment is set on an invoice's copy, since several payments can pay one invoice.
	Payment string `json:"payment,omitempty"`
}

// FailedRefund is a refund that counted in the totals from MadeAt to FailedAt. It also
// cancels the [Refund] with its id.
type FailedRefund struct {
	ID       string    `json:"id"`
	Amount   int64     `json:"amount"`
	MadeAt   time.Time `json:"made_at"`
	FailedAt time.Time `json:"failed_at"`
	// Payment is as in [RefundTotal].
	Payment string `json:"payment,omitempty"`
}

// DisputeStatus is the state of a dispute.
type DisputeStatus string

// The statuses of a dispute.
const (
	DisputeInquiry DisputeStatus = "inquiry"
	DisputeOpen    DisputeStatus = "open"
	DisputeWon     DisputeStatus = "won"
	DisputeLost    DisputeStatus = "lost"
)

// Dispute is a chargeback as of its newest event.
type Dispute struct {
	ID     string        `json:"id"`
	At     time.Time     `json:"at"`
	Status DisputeStatus `json:"status"`
	// OpenedAt is when the dispute began, if the provider says so or an earlier event showed it.
	OpenedAt *time.Time `json:"opened_at,omitempty"`
	// PaymentAt is when the disputed payment was made. It is set on a subscription's copy.
	PaymentAt *time.Time `json:"payment_at,omitempty"`
}

// Lines returns what the purchase is for, whether or not it is still paid.
func (f Facts) Lines() []Line {
	switch {
	case f.Plan != nil && f.Plan.QuantityUnstated && f.Quantity != nil && len(f.Plan.Lines) == 1:
		line := f.Plan.Lines[0]
		line.Quantity = f.Quantity.Units
		return []Line{line}
	case f.Plan != nil:
		return f.Plan.Lines
	case f.Sale != nil && !f.OnlyForSubscriptions() && f.ReceiptOf == "":
		return f.Sale.Lines
	default:
		return nil
	}
}

// OnlyForSubscriptions reports whether this is a payment that delivers nothing itself.
func (f Facts) OnlyForSubscriptions() bool {
	return len(f.Subscriptions) > 0 && (f.Sale == nil || !f.Sale.Outright)
}
