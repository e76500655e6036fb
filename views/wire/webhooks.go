package wire

import (
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// WebhookFields is the body of POST /webhooks and PATCH /webhooks/{id}.
type WebhookFields struct {
	URL         domain.Patch[string]          `json:"url" doc:"Required to create one."`
	Description domain.Patch[string]          `json:"description"`
	Disabled    domain.Patch[bool]            `json:"disabled" doc:"A disabled endpoint gets no new events, and its retries stop."`
	FilterTypes domain.Patch[[]string]        `json:"filter_types" doc:"The types of event to send. Empty or null for all."`
	RateLimit   domain.Patch[int32]           `json:"rate_limit" doc:"The most messages a second. Null for no limit."`
	Metadata    domain.Patch[domain.Metadata] `json:"metadata" doc:"Strings only. Replaces the whole object."`
	Headers     map[string]*string            `json:"headers" doc:"Headers to add to each request, or to overwrite. Null removes one."`
}

// HeadersPatch is the body of PATCH /webhooks/{id}/headers.
type HeadersPatch struct {
	Headers map[string]*string `json:"headers" need:"true" doc:"Headers to add or overwrite. Null removes one."`
}

// Webhook is an endpoint. Its secret and its headers have routes of their own.
type Webhook struct {
	ID          string          `json:"id"`
	URL         string          `json:"url"`
	Description string          `json:"description"`
	Disabled    bool            `json:"disabled"`
	FilterTypes []string        `json:"filter_types" doc:"Empty when it gets every type."`
	RateLimit   *int32          `json:"rate_limit"`
	Metadata    domain.Metadata `json:"metadata"`
	CreatedAt   time.Time       `json:"created_at"`
	UpdatedAt   time.Time       `json:"updated_at"`
}

// WebhookOf converts an endpoint.
func WebhookOf(e domain.WebhookEndpoint) Webhook {
	return Webhook{
		ID: e.ID, URL: e.URL, Description: e.Description, Disabled: e.Disabled, FilterTypes: orEmpty(e.FilterTypes),
		RateLimit: e.RateLimit, Metadata: e.Metadata, CreatedAt: e.CreatedAt, UpdatedAt: e.UpdatedAt,
	}
}

// WebhookList is a page of endpoints.
type WebhookList struct {
	Data     []Webhook `json:"data"`
	Iterator string    `json:"iterator" doc:"Send it to get the next page. Empty on the last."`
	Done     bool      `json:"done"`
}

// WebhookSecret is what an endpoint's messages are signed with.
type WebhookSecret struct {
	Secret string `json:"secret"`
}

// WebhookHeaders is an endpoint's custom headers.
type WebhookHeaders = domain.WebhookHeaders

// Stamp holds the fields that Grantline adds to both webhook envelopes.
type Stamp struct {
	Sequence int64 `json:"sequence" doc:"Rises with each event about one grant or access. Discard an event below the highest that you have seen for its data.id."`
	Test     bool  `json:"test,omitempty" doc:"True on a test sent from the dashboard, whose data is a sample."`
}

// Event is the envelope of the root API's webhooks.
type Event[T any] struct {
	BusinessID string    `json:"business_id"`
	Type       string    `json:"type"`
	Timestamp  time.Time `json:"timestamp" doc:"When it happened."`
	Stamp
	Data T `json:"data"`
}

// GrantPayload is a grant in a webhook.
type GrantPayload struct {
	PayloadType string `json:"payload_type" enum:"EntitlementGrant"`
	Grant
}

// LicenseKeyPayload is a license key in a webhook.
type LicenseKeyPayload struct {
	PayloadType string `json:"payload_type" enum:"LicenseKey"`
	LicenseKey
}

// AccessEvent is the envelope of the access API's webhooks.
type AccessEvent struct {
	ID         string `json:"id" doc:"The same as the webhook-id header."`
	Type       string `json:"type"`
	CreatedAt  Millis `json:"created_at" doc:"When it happened."`
	MerchantID string `json:"merchant_id" doc:"The id of the business."`
	// Without these two, a receiver built on Dodo's schemas would refuse the event rather than skip it.
	BusinessID string    `json:"business_id" doc:"The same as merchant_id."`
	Timestamp  time.Time `json:"timestamp" doc:"The same as created_at."`
	Stamp
	Data Access `json:"data"`
}
