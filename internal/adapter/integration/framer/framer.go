// Package framer delivers a remix link to a template. Framer has no call
// that shares or unshares one, so each grant gets a link of ours that leads to it.
package framer

import (
	"encoding/json"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
)

// BaseURL is the setting that says where Framer is.
var BaseURL = setting.BaseURL("framer", "Framer", "https://framer.com")

// Config is the settings of a Framer entitlement.
type Config struct {
	// Source is the link, or its id.
	Source string `json:"framer_template_id" need:"true" doc:"The remix link, or its id."`
}

// Integration is the framer type. Base is Framer's website.
type Integration struct{ Base string }

// Configure implements [integration.Integration].
func (Integration) Configure(raw json.RawMessage) (json.RawMessage, domain.Problems) {
	return integration.Configure(raw, func(c *Config, p *domain.Problems) {
		c.Source = strings.TrimSpace(c.Source)
		integration.CheckLinkOrID(p, "framer_template_id", c.Source, "framer.com", "framer.link")
	})
}

// Handover implements [integration.Integration].
func (Integration) Handover(json.RawMessage) domain.Handover { return domain.HandoverAtOnce }

// Link implements [integration.Linker].
func (i Integration) Link(raw json.RawMessage) string {
	return integration.LinkOrID(integration.DecodeConfig[Config](raw).Source, i.Base+"/remix/")
}

// Describe implements [integration.Integration].
func (Integration) Describe() integration.Description { return description }

var description = integration.Description{
	Type:    domain.TypeFramer,
	Label:   "Framer",
	Summary: "A personal link to remix your Framer template.",
	OnRevoke: "The customer’s link stops working. Revoking cannot take back a remix that they have made, " +
		"or your remix link, which they see after one click.",
	Icon:   "layout-template",
	Config: Config{},
	Fields: []integration.Field{{
		Name: "framer_template_id", Label: "Remix link", Required: true,
		Hint: "In Framer, choose File → Copy Remix Link. Its id alone works too. " +
			"Change it here and every customer’s link follows.",
	}},
	Wording: integration.Wording{
		Open:   "Remix in Framer",
		Linked: "This link is yours alone. It makes a copy of the template in your Framer account.",
	},
}
