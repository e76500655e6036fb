// Package licensekey delivers license keys: their settings and their text.
package licensekey

import (
	"encoding/json"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

// Fulfilment says where a key's text comes from.
type Fulfilment string

// The modes of fulfilment.
const (
	Auto   Fulfilment = "auto"
	Manual Fulfilment = "manual"
	// Pool hands out keys that the merchant has loaded beforehand.
	Pool Fulfilment = "pool"
)

// Config is the settings of a license-key entitlement.
type Config struct {
	ActivationsLimit  *int32           `json:"activations_limit" doc:"How many devices can use one key. Null for no limit."`
	DurationCount     *int32           `json:"duration_count" doc:"With duration_interval, how long a key lasts from its purchase."`
	DurationInterval  *domain.Interval `json:"duration_interval"`
	ActivationMessage *string          `json:"activation_message" doc:"Shown beside the key. At most 2500 characters."`
	Fulfilment        Fulfilment       `json:"fulfillment_mode" enum:"auto,manual,pool" doc:"With manual, a grant waits for you to supply its key. With pool, it takes one that you have loaded."`
	Prefix            string           `json:"key_prefix,omitempty" doc:"Starts each generated key. At most 20 letters, digits, dashes or underscores."`
	CertificateDays   *int32           `json:"certificate_days,omitempty" doc:"How long an offline certificate lasts. Null for 30."`
}

// ConfigOf returns the settings of a license-key entitlement.
func ConfigOf(entitlement domain.Entitlement) Config {
	return integration.DecodeConfig[Config](entitlement.Config)
}

// Expiry is when a key bought at that time runs out, or nil for never.
func (c Config) Expiry(boughtAt time.Time) *time.Time {
	if c.DurationCount == nil || c.DurationInterval == nil {
		return nil
	}
	return new(c.DurationInterval.After(boughtAt, int(*c.DurationCount)))
}

// Message is the activation message, or "".
func (c Config) Message() string {
	if c.ActivationMessage == nil {
		return ""
	}
	return *c.ActivationMessage
}

// Generate returns a new key, which starts with the prefix if there is one.
func (c Config) Generate() string {
	if c.Prefix == "" {
		return Generate()
	}
	return c.Prefix + "-" + Generate()
}

// CertificateLifetime is the longest that an offline certificate lasts.
func (c Config) CertificateLifetime() time.Duration {
	days := int32(30)
	if c.CertificateDays != nil {
		days = *c.CertificateDays
	}
	return time.Duration(days) * 24 * time.Hour
}

var prefixPattern = regexp.MustCompile(`^([A-Za-z0-9][A-Za-z0-9_-]{0,19})?$`)

// longestDuration is a hundred years in each unit.
var longestDuration = map[domain.Interval]int32{
	domain.Day: 36500, domain.Week: 5200, domain.Month: 1200, domain.Year: 100,
}

func (c *Config) check(p *domain.Problems) {
	p.Range("activations_limit", c.ActivationsLimit, 1, math.MaxInt32)
	p.Text("activation_message", c.Message(), domain.MaxMessage)
	p.Range("certificate_days", c.CertificateDays, 1, 3650)
	c.Prefix = strings.TrimRight(strings.TrimSpace(c.Prefix), "-")
	if !prefixPattern.MatchString(c.Prefix) {
		p.Add("key_prefix", "Use up to 20 letters, digits, dashes or underscores, starting with a letter or digit.")
	}

	switch {
	case c.DurationCount == nil && c.DurationInterval == nil:
	case c.DurationCount == nil:
		p.Add("duration_count", "Give this together with duration_interval, or neither.")
	case c.DurationInterval == nil:
		p.Add("duration_interval", "Give this together with duration_count, or neither.")
	case longestDuration[*c.DurationInterval] == 0:
		p.Add("duration_interval", "Use Day, Week, Month or Year.")
	default:
		p.Range("duration_count", c.DurationCount, 1, longestDuration[*c.DurationInterval])
	}

	switch c.Fulfilment {
	case "":
		c.Fulfilment = Auto
	case Auto, Manual, Pool:
	default:
		p.Add("fulfillment_mode", "Use auto, manual or pool.")
	}
}

// Integration is the license_key type.
type Integration struct{}

// Configure implements [integration.Integration].
func (Integration) Configure(raw json.RawMessage) (json.RawMessage, domain.Problems) {
	return integration.Configure(raw, (*Config).check)
}

// Handover implements [integration.Integration].
func (Integration) Handover(raw json.RawMessage) domain.Handover {
	if mode := integration.DecodeConfig[Config](raw).Fulfilment; mode == Manual || mode == Pool {
		return domain.HandoverByMerchant
	}
	return domain.HandoverAtOnce
}

// Describe implements [integration.Integration].
func (Integration) Describe() integration.Description { return description }

var description = integration.Description{
	Type:     domain.TypeLicenseKey,
	Label:    "License key",
	Summary:  "A unique key for each unit bought, with a device limit and an expiry.",
	OnRevoke: "The key stops validating at once. Its devices are remembered in case it comes back.",
	Icon:     "key-round",
	Config:   Config{},
	Fields: []integration.Field{
		{Name: "fulfillment_mode", Label: "Fulfilment", Kind: integration.FieldChoice, Options: []integration.Option{
			{Value: string(Auto), Label: "Automatic", Hint: "A key is made and sent the moment the payment arrives."},
			{Value: string(Manual), Label: "Manual", Hint: "The grant waits until you supply a key, here or by API."},
			{
				Value: string(Pool),
				Label: "From a pool",
				Hint:  "Each sale takes the next of the keys that you have loaded.",
			},
		}},
		{Name: "key_prefix", Label: "Key prefix", Hint: "Starts each key that is made here, as in PRO-7KQ2M-X94TB-…"},
		{
			Name: "activations_limit", Label: "Activation limit", Kind: integration.FieldNumber, Unset: "Unlimited",
			Hint: "How many devices can use one key at a time.",
		},
		{
			Name: "duration_count", Label: "Valid for", Kind: integration.FieldNumber, Unset: "No expiry",
			Hint: "Counted from the purchase. A subscription’s key lasts as long as the subscription.",
		},
		{
			Name: "duration_interval", Label: "Unit", Kind: integration.FieldSelect, UnitOf: "duration_count",
			Options: []integration.Option{
				{Value: string(domain.Year), Label: "years"},
				{Value: string(domain.Month), Label: "months"},
				{Value: string(domain.Week), Label: "weeks"},
				{Value: string(domain.Day), Label: "days"},
			},
		},
		{
			Name: "certificate_days", Label: "Days offline", Kind: integration.FieldNumber, Unset: "30",
			Hint: "How long an offline certificate lasts, if your software asks for one.",
		},
		{
			Name: "activation_message", Label: "Activation message", Kind: integration.FieldLongText,
			Hint: "Shown beside the key in the e-mail and the portal. Say where to enter it.",
		},
	},
}
