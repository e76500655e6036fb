package wire

import (
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// NewSource is the body of POST /sources.
type NewSource struct {
	Provider domain.Provider `json:"provider" need:"true"`
	Secret   string          `json:"secret" need:"true" doc:"The secret that the provider signs its webhooks with."`
	APIKey   string          `json:"api_key" doc:"The provider’s own API key, for one whose events leave out what was bought."`
}

// Source is one provider's webhook endpoint. Its secrets are never returned.
type Source struct {
	ID        string          `json:"id"`
	Provider  domain.Provider `json:"provider"`
	URL       string          `json:"url" doc:"Give this to the provider as its webhook URL."`
	CreatedAt time.Time       `json:"created_at"`
}

// EventReceipt is the response to POST /events.
type EventReceipt struct {
	ID      string         `json:"id"`
	Outcome domain.Outcome `json:"outcome" enum:"applied,duplicate,ignored"`
}
