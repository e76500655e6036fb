// Package featureflag delivers a named flag, which the merchant's own program
// reads from the customer's grants.
package featureflag

import (
	"encoding/json"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

// Config is the settings of a feature-flag entitlement.
type Config struct {
	FeatureID   string `json:"feature_id" need:"true"`
	FeatureType string `json:"feature_type" enum:"boolean"`
}

// ConfigOf returns the settings of a feature-flag entitlement.
func ConfigOf(entitlement domain.Entitlement) Config {
	return integration.DecodeConfig[Config](entitlement.Config)
}

// Integration is the feature_flag type.
type Integration struct{}

// Configure implements [integration.Integration].
func (Integration) Configure(raw json.RawMessage) (json.RawMessage, domain.Problems) {
	return integration.Configure(raw, func(c *Config, p *domain.Problems) {
		c.FeatureID = strings.TrimSpace(c.FeatureID)
		p.Required("feature_id", c.FeatureID, domain.MaxName)
		if c.FeatureType != "" && c.FeatureType != "boolean" {
			p.Add("feature_type", "Use boolean.")
		}
		c.FeatureType = "boolean"
	})
}

// Handover implements [integration.Integration].
func (Integration) Handover(json.RawMessage) domain.Handover { return domain.HandoverAtOnce }

// Describe implements [integration.Integration].
func (Integration) Describe() integration.Description { return description }

var description = integration.Description{
	Type:     domain.TypeFeatureFlag,
	Label:    "Feature flag",
	Summary:  "A named switch that your own app reads through the API.",
	OnRevoke: "The grant reads as Revoked at once. Your app decides what that turns off.",
	Icon:     "flag",
	Config:   Config{},
	Fields: []integration.Field{{
		Name: "feature_id", Label: "Feature id", Required: true,
		Hint: "The name that your app looks for, such as advanced_reports.",
	}},
}
