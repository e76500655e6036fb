package domain

import (
	"slices"
	"strings"
	"time"
)

// Prefixes of the ids of outgoing webhooks. A message's id has [PrefixEvent].
const (
	PrefixEndpoint = "whk_"
	PrefixAttempt  = "att_"
)

// WebhookType is a type of event that is sent to merchants.
type WebhookType struct {
	Name string
	// Step is the step of history that triggers the webhook.
	Step    Step
	Summary string
}

var webhookTypes = []WebhookType{
	{"entitlement_grant.created", StepGrantCreated, "A grant was issued."},
	{"entitlement_grant.delivered", StepGrantDelivered, "A grant was delivered, or came back after being revoked."},
	{"entitlement_grant.failed", StepGrantFailed, "A grant could not be delivered."},
	{"entitlement_grant.revoked", StepGrantRevoked, "A grant was withdrawn."},
	{"license_key.created", StepKeyCreated, "A license key was made, supplied or imported."},
	{"entitlement.created", StepAccessCreated, "A customer got access to a product."},
	{"entitlement.suspended", StepAccessSuspended, "Access to a product was put on hold."},
	{"entitlement.reactivated", StepAccessReactivated, "Access to a product became active again."},
	{"entitlement.expired", StepAccessExpired, "Access to a product ran out of time or uses."},
	{"entitlement.revoked", StepAccessRevoked, "Access to a product ended for good."},
}

// WebhookTypes lists the types, family by family.
func WebhookTypes() []WebhookType { return slices.Clone(webhookTypes) }

// WebhookTypeOf returns the type that a step triggers, or nil if it triggers none.
func WebhookTypeOf(step Step) *WebhookType {
	return find(webhookTypes, func(t WebhookType) bool { return t.Step == step })
}

// WebhookTypeNamed returns the type with that name, or nil.
func WebhookTypeNamed(name string) *WebhookType {
	return find(webhookTypes, func(t WebhookType) bool { return t.Name == name })
}

// AboutAccess reports whether the type is of the access API's family.
func (t WebhookType) AboutAccess() bool { return strings.HasPrefix(t.Name, "entitlement.") }

// WebhookEndpoint is a merchant's URL that receives webhooks.
type WebhookEndpoint struct {
	ID          string
	BusinessID  string
	URL         string
	Description string
	Disabled    bool
	// FilterTypes is empty for an endpoint that gets every type.
	FilterTypes []string
	// RateLimit is the most messages a second, or nil for no limit.
	RateLimit *int32
	Metadata  Metadata
	// Headers and the secrets are sealed. The old secret also signs, until OldSecretUntil.
	Headers        []byte
	Secret         []byte
	OldSecret      []byte
	OldSecretUntil *time.Time
	// BusyUntil is the end of the lease that a job holds while it sends to the endpoint.
	BusyUntil *time.Time
	CreatedAt time.Time
	UpdatedAt time.Time
}

// Rotating reports whether the old secret still signs.
func (e WebhookEndpoint) Rotating(now time.Time) bool {
	return e.OldSecretUntil != nil && !reached(e.OldSecretUntil, now)
}

// MessageStatus is the progress of a webhook.
type MessageStatus string

// The statuses of a webhook.
const (
	MessagePending   MessageStatus = "pending"
	MessageDelivered MessageStatus = "delivered"
	MessageFailed    MessageStatus = "failed"
)

// WebhookMessage is one event on its way to one endpoint. It holds ids only:
// the body is written at each attempt, so no key or link is ever stored in it.
type WebhookMessage struct {
	ID         string
	BusinessID string
	EndpointID string
	Type       string
	// SubjectID is the id of the grant or access. SubjectID and HistoryID are zero for a
	// test message.
	SubjectID  string
	PurchaseID string
	HistoryID  int64
	Status     MessageStatus
	// Attempts counts the attempts since the message was queued or last replayed.
	Attempts int32
	// DueAt is the time of the next attempt while the message is pending, and of the last
	// attempt afterwards.
	DueAt     time.Time
	CreatedAt time.Time
}

// IsTest reports whether the merchant sent it, with sample data.
func (m WebhookMessage) IsTest() bool { return m.HistoryID == 0 }

// WebhookAttempt is one try at delivering a message.
type WebhookAttempt struct {
	ID         string
	BusinessID string
	MessageID  string
	// StatusCode is 0 when there was no response. Response is the start of the response's body.
	StatusCode int32
	Response   string
	// Error says in words what went wrong, and is empty for a success.
	Error      string
	TookMillis int32
	At         time.Time
}

// WebhookEvent holds the data from which a message's body is rendered.
type WebhookEvent struct {
	Business Business
	Message  WebhookMessage
	Type     WebhookType
	// Grant is the subject, unless Type is about an access.
	Grant  GrantDetails
	Access Access
	// The access API shows these two ids with an access. Either may be empty.
	ShopifyCustomerID, ShopifyOrderID string
}

// WebhookHeaders is an endpoint's custom headers as they may be shown. The API returns it as it is.
type WebhookHeaders struct {
	Headers   map[string]string `json:"headers"`
	Sensitive []string          `json:"sensitive" doc:"The names of those that carry a credential, whose values are never returned."`
}
