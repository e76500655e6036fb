package domain

import (
	"encoding/json"
	"time"
)

// IntegrationType is the way an entitlement is delivered.
type IntegrationType string

// The types that are referred to outside their adapter's folder. Package registry lists all types.
const (
	TypeLicenseKey   IntegrationType = "license_key"
	TypeDigitalFiles IntegrationType = "digital_files"
	TypeFeatureFlag  IntegrationType = "feature_flag"
	TypeDiscord      IntegrationType = "discord"
	TypeGitHub       IntegrationType = "github"
	TypeTelegram     IntegrationType = "telegram"
	TypeNotion       IntegrationType = "notion"
	TypeFramer       IntegrationType = "framer"
	TypeFigma        IntegrationType = "figma"
)

// Entitlement is a reusable definition of something delivered.
type Entitlement struct {
	ID          string
	BusinessID  string
	Name        string
	Description string
	Type        IntegrationType
	// Config is read by the integration of that type.
	Config    json.RawMessage
	Metadata  Metadata
	CreatedAt time.Time
	UpdatedAt time.Time
	// DeletedAt hides it from the merchant. Its grants are unaffected.
	DeletedAt *time.Time
	// EmptiedAt is when a digital-files entitlement last lost its last file or link, if it has.
	EmptiedAt *time.Time
}

// Check reports what is wrong with the fields common to every type.
func (e Entitlement) Check() Problems {
	var p Problems
	p.Required("name", e.Name, MaxName)
	p.Text("description", e.Description, MaxDescription)
	p.FlatMetadata("metadata", e.Metadata)
	return p
}

// HasInstructions reports whether the settings of a digital-files entitlement have instructions.
func (e Entitlement) HasInstructions() bool {
	var config struct {
		Instructions string `json:"instructions"`
	}
	return json.Unmarshal(e.Config, &config) == nil && config.Instructions != ""
}

// Handover is what must happen before a wanted grant becomes Delivered.
type Handover int

const (
	// HandoverAtOnce needs nothing outside the database.
	HandoverAtOnce Handover = iota
	// HandoverByMerchant waits for the merchant to supply a key.
	HandoverByMerchant
	// HandoverByPlatform waits for a job to make an outside call.
	HandoverByPlatform
	// HandoverWhenFilled waits for the merchant to add a file or a link to the entitlement.
	HandoverWhenFilled
)
