// Package digitalfiles delivers downloads. Which files an entitlement has is
// kept by package catalog, and their content by package files.
package digitalfiles

import (
	"encoding/json"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

const maxInstructions = 5000

// Config is the settings of a digital-files entitlement.
type Config struct {
	ExternalURL  string `json:"external_url,omitempty"`
	Instructions string `json:"instructions,omitempty"`
	// LegacyFileIDs is kept for programs written for Dodo. It delivers nothing.
	LegacyFileIDs []string `json:"legacy_file_ids,omitempty" doc:"Kept, and delivers nothing."`
}

// ConfigOf returns the settings of a digital-files entitlement.
func ConfigOf(entitlement domain.Entitlement) Config {
	return integration.DecodeConfig[Config](entitlement.Config)
}

// IsEmpty reports whether a live digital-files grant gives its customer nothing just now.
func IsEmpty(grant domain.GrantDetails) bool {
	if grant.Type != domain.TypeDigitalFiles || grant.Status == domain.GrantRevoked {
		return false
	}
	config := ConfigOf(grant.Entitlement)
	return grant.AwaitsFiles() || (len(grant.Files) == 0 && config.ExternalURL == "" && config.Instructions == "")
}

// Integration is the digital_files type.
type Integration struct{}

// Configure implements [integration.Integration].
func (Integration) Configure(raw json.RawMessage) (json.RawMessage, domain.Problems) {
	return integration.Configure(raw, func(c *Config, p *domain.Problems) {
		p.WebURL("external_url", c.ExternalURL)
		p.Text("instructions", c.Instructions, maxInstructions)
		for _, id := range c.LegacyFileIDs {
			p.Required("legacy_file_ids", id, domain.MaxExternalID)
		}
	})
}

// Handover implements [integration.Integration].
func (Integration) Handover(json.RawMessage) domain.Handover { return domain.HandoverAtOnce }

// Describe implements [integration.Integration].
func (Integration) Describe() integration.Description { return description }

var description = integration.Description{
	Type:     domain.TypeDigitalFiles,
	Label:    "Digital files",
	Summary:  "Downloads behind expiring links. Customers always get the current files.",
	OnRevoke: "No new download link is made. Copies already downloaded cannot be taken back.",
	Icon:     "file-down",
	Config:   Config{},
	Fields: []integration.Field{
		{
			Name: "instructions", Label: "Instructions", Kind: integration.FieldLongText,
			Hint: "Shown with the files in the e-mail and the portal.",
		},
		{
			Name: "external_url", Label: "External link", Kind: integration.FieldURL,
			Hint: "For anything hosted elsewhere. Whoever has seen this link can pass it on.",
		},
	},
}
