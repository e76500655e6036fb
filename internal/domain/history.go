package domain

import "time"

// Step is a kind of entry in history. The values are stored.
type Step string

// The steps of history.
const (
	// StepReported is a provider's event about the purchase. Its detail is the event's type.
	StepReported Step = "purchase.reported"

	StepAccessCreated     Step = "access.created"
	StepAccessSuspended   Step = "access.suspended"
	StepAccessReactivated Step = "access.reactivated"
	StepAccessExpired     Step = "access.expired"
	StepAccessRevoked     Step = "access.revoked"
	StepAccessUpdated     Step = "access.updated"
	StepAccessUsed        Step = "access.used"

	StepGrantCreated   Step = "grant.created"
	StepGrantPending   Step = "grant.pending"
	StepGrantDelivered Step = "grant.delivered"
	StepGrantFailed    Step = "grant.failed"
	StepGrantRevoked   Step = "grant.revoked"
	// StepGrantWithheld is a revoked grant getting another reason to stay revoked.
	StepGrantWithheld Step = "grant.withheld"
	// StepGrantCarried is a live grant passing to a new plan without a gap.
	StepGrantCarried Step = "grant.carried"

	StepKeyCreated    Step = "key.created"
	StepKeyUpdated    Step = "key.updated"
	StepDeviceAdded   Step = "device.activated"
	StepDeviceRemoved Step = "device.deactivated"
	// StepKeySwapped is two orders of a product exchanging keys, so that the older key
	// lasts longest.
	StepKeySwapped Step = "key.swapped"
	StepMailSent   Step = "mail.sent"
	// StepMailNotSent is a delivery e-mail that is no longer tried. Its snapshot has the last error.
	StepMailNotSent Step = "mail.not_sent"
)

// History is one thing that happened, and its cause. Entries are only added.
type History struct {
	// ID increases with each entry of a purchase, so it gives their order.
	ID         int64
	BusinessID string
	CustomerID string
	PurchaseID string
	AccessID   string
	GrantID    string
	// EventID is the provider's event that led to it, if any.
	EventID   string
	Step      Step
	Reason    Reason
	Detail    string
	ActorKind ActorKind
	ActorName string
	Snapshot  Snapshot
	At        time.Time
}

// Snapshot holds the changeable fields of an access or a grant just after a step, so that a
// webhook that is sent later still reports the state at that time. It is stored as JSON.
type Snapshot struct {
	Status       string     `json:"status,omitempty"`
	DeliveredAt  *time.Time `json:"delivered_at,omitempty"`
	RevokedAt    *time.Time `json:"revoked_at,omitempty"`
	ExpiresAt    *time.Time `json:"expires_at,omitempty"`
	ErrorCode    string     `json:"error_code,omitempty"`
	ErrorMessage string     `json:"error_message,omitempty"`
}

// The steps of history that are about a customer and not about a purchase.
const (
	// StepAddressChanged has the old and the new address as its detail.
	StepAddressChanged Step = "customer.address_changed"
	// StepCustomerMerged has the other customer as its detail.
	StepCustomerMerged Step = "customer.merged"
	StepCustomerErased Step = "customer.erased"
	StepLinksReset     Step = "customer.links_reset"
)

// StepMailAsked is the merchant asking for a delivery e-mail to be sent again.
const StepMailAsked Step = "mail.requested"

// The steps of a grant's platform account. Their detail names the accounts.
const (
	StepAccountLinked   Step = "account.linked"
	StepAccountChanged  Step = "account.changed"
	StepAccountUnlinked Step = "account.unlinked"
)

// TimelineEntry is a step of history with the name of the entitlement or product that it is about.
type TimelineEntry struct {
	History
	Subject string
}

// CustomerHistory returns an entry that is about a customer and not about a purchase.
func CustomerHistory(caller Caller, customerID string, step Step, detail string, at time.Time) *History {
	return &History{
		BusinessID: caller.BusinessID, CustomerID: customerID, Step: step, Detail: detail,
		ActorKind: caller.Actor.Kind, ActorName: caller.Actor.Name, At: at,
	}
}
