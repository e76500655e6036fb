// Package paddle reads the notifications of Paddle Billing.
package paddle

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
)

// BaseURL is the setting that says where Paddle is.
var BaseURL = setting.BaseURL("paddle", "Paddle", "https://api.paddle.com")

var tolerance = setting.Setting{
	Variable: "GRANTLINE_PADDLE_TOLERANCE", Default: "5m", Help: "How old a Paddle signature may be",
	Check: func(value string) error {
		if span, err := time.ParseDuration(value); err != nil || span < time.Second {
			return errors.New("give a duration of a second or more, such as 30s or 5m")
		}
		return nil
	},
}

// Provider is Paddle Billing.
type Provider struct {
	// BaseURL is that of the API.
	BaseURL string
	// Tolerance is how old or early a signature may be. Zero is [provider.Tolerance].
	Tolerance time.Duration
}

// New returns the provider, configured from its settings.
func New(value setting.Values) Provider {
	span, _ := time.ParseDuration(value(tolerance))
	return Provider{BaseURL: value(BaseURL), Tolerance: span}
}

// Describe implements [provider.Provider].
func (Provider) Describe() provider.Description {
	return provider.Description{
		Provider:   domain.ProviderPaddle,
		Label:      "Paddle",
		Where:      "Developer tools → Notifications",
		SecretHint: "The destination’s secret key in Paddle. It starts with pdl_ntfset_.",
		Events: []string{
			"transaction.completed",
			"subscription.*",
			"adjustment.created",
			"adjustment.updated",
			"customer.created",
			"customer.updated",
		},
		APIKeyHint: "Paddle’s sales carry no e-mail address. A key with the permission customer.read finds those of " +
			"customers from before this source was connected.",
		DecimalPlaces: provider.NewDecimalPlaces("CLP JPY KRW VND", ""),
	}
}

// CheckSecret implements [provider.Provider].
func (Provider) CheckSecret(secret string) string {
	if strings.Contains(secret, "_apikey_") {
		return "This is an API key. The destination’s secret key starts with pdl_ntfset_."
	}
	return ""
}

var signature = provider.TimedHeader{
	Name: "Paddle-Signature", Separator: ";", TimeKey: "ts", SignatureKey: "h1", TimeSeparator: ":",
}

// Verify implements [provider.Provider].
func (p Provider) Verify(secret string, webhook provider.Webhook) bool {
	return signature.Verify(secret, webhook, cmp.Or(p.Tolerance, provider.Tolerance))
}

type envelope struct {
	EventID    string            `json:"event_id"`
	Type       string            `json:"event_type"`
	OccurredAt *domain.Timestamp `json:"occurred_at"`
	Data       json.RawMessage   `json:"data"`
}

// Identify implements [provider.Provider]. Paddle's simulator has ids of its own.
func (Provider) Identify(webhook provider.Webhook) provider.Envelope {
	var e envelope
	_ = json.Unmarshal(webhook.Body, &e) // Translate reports a body that cannot be read.
	return provider.Envelope{
		ID: e.EventID, Type: e.Type, SentAt: webhook.ReceivedAt, Test: strings.HasPrefix(e.EventID, "ntfsim"),
	}
}

// Translate implements [provider.Provider].
func (Provider) Translate(event domain.Event) (provider.Translation, error) {
	var e envelope
	if err := provider.ReadEnvelope(event, &e, "event_type", &e.Type); err != nil {
		return provider.Translation{}, err
	}
	r := reader{provider.Reader{Path: "data", Data: e.Data, At: provider.TimeOr(e.OccurredAt, event.SentAt)}}
	family, action, _ := strings.Cut(e.Type, ".")
	switch {
	case e.Type == "transaction.completed":
		return r.Done(r.transaction())
	case family == "subscription":
		return r.Done(r.subscription(action))
	case family == "adjustment":
		return r.Done(r.adjustment())
	case family == "customer":
		var c customer
		r.Decode(&c)
		return r.Done(provider.ReportBuyer(r.Buyer(r.ID("id", c.ID), c.Email, c.Name)))
	default:
		return provider.Ignore(provider.NoEffect)
	}
}

type reader struct{ provider.Reader }

type customer struct {
	ID    string `json:"id"`
	Email string `json:"email"`
	Name  string `json:"name"`
}

// FetchBuyer implements [provider.CustomerDirectory].
func (p Provider) FetchBuyer(ctx context.Context, apiKey, id string) (domain.Buyer, error) {
	var response struct {
		Data customer `json:"data"`
	}
	api := provider.API{
		Label: "Paddle", BaseURL: p.baseURLFor(apiKey), Key: apiKey, VersionHeader: "Paddle-Version", Version: "1",
	}
	_, err := api.Get(ctx, "/customers/"+url.PathEscape(id), nil, &response)
	return new(provider.Reader).Buyer(id, response.Data.Email, response.Data.Name), err
}

// baseURLFor sends a sandbox key to the sandbox, unless another URL was set.
func (p Provider) baseURLFor(apiKey string) string {
	if p.BaseURL == "https://api.paddle.com" && strings.HasPrefix(apiKey, "pdl_sdbx_") {
		return "https://sandbox-api.paddle.com"
	}
	return p.BaseURL
}
