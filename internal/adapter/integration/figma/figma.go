// Package figma delivers a link to a design file. Figma has no call
// that shares or unshares one, so each grant gets a link of ours that leads to it.
package figma

import (
	"encoding/json"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
)

// BaseURL is the setting that says where Figma is.
var BaseURL = setting.BaseURL("figma", "Figma", "https://www.figma.com")

// Config is the settings of a Figma entitlement.
type Config struct {
	// Source is the link, or its id.
	Source string `json:"figma_file_id" need:"true" doc:"The file’s link, or its key."`
}

// Integration is the figma type. Base is Figma's website.
type Integration struct{ Base string }

// Configure implements [integration.Integration].
func (Integration) Configure(raw json.RawMessage) (json.RawMessage, domain.Problems) {
	return integration.Configure(raw, func(c *Config, p *domain.Problems) {
		c.Source = strings.TrimSpace(c.Source)
		integration.CheckLinkOrID(p, "figma_file_id", c.Source, "figma.com")
	})
}

// Handover implements [integration.Integration].
func (Integration) Handover(json.RawMessage) domain.Handover { return domain.HandoverAtOnce }

// Link implements [integration.Linker].
func (i Integration) Link(raw json.RawMessage) string {
	return integration.LinkOrID(integration.DecodeConfig[Config](raw).Source, i.Base+"/file/")
}

// Describe implements [integration.Integration].
func (Integration) Describe() integration.Description { return description }

var description = integration.Description{
	Type:    domain.TypeFigma,
	Label:   "Figma",
	Summary: "A personal link to your Figma file.",
	OnRevoke: "The customer’s link stops working. Revoking cannot take back a copy that they have made, " +
		"or the file’s own address, which they see after one click.",
	Icon:   "pen-tool",
	Config: Config{},
	Fields: []integration.Field{{
		Name: "figma_file_id", Label: "File link", Required: true,
		Hint: "Share the file so that anyone with the link can view, and paste the link or the file’s key. " +
			"Change it here and every customer’s link follows.",
	}},
	Wording: integration.Wording{
		Open: "Open in Figma", Linked: "This link is yours alone. Duplicate the file to your drafts to edit it.",
	},
}
