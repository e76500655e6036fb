package domain

import (
	"encoding/json"
	"time"
)

// IntegrationType is the way an entitlement is delivered.
type IntegrationType string

// The types that code outside their own folder names. Package registry lists them all.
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
}

// Check reports what is wrong with the fields common to every type.
func (e Entitlement) Check() Problems {
	var p Problems
	p.Required("name", e.Name, MaxName)
	p.Text("description", e.Description, MaxDescription)
	p.FlatMetadata("metadata", e.Metadata)
	return p
}

// Handover is how a wanted grant gets to Delivered.
type Handover int

const (
	// HandoverAtOnce needs nothing outside the database.
	HandoverAtOnce Handover = iota
	// HandoverByMerchant waits for the merchant to supply a key.
	HandoverByMerchant
	// HandoverByPlatform waits for a job to make an outside call.
	HandoverByPlatform
)

// MaxFileSize is the largest file that can be uploaded.
const MaxFileSize = 500 << 20

// File is an uploaded file. Entitlements attach it.
type File struct {
	ID          string
	BusinessID  string
	Name        string
	ContentType string
	Size        int64
	// SHA256 is in hex, and empty until the upload is whole.
	SHA256    string
	CreatedAt time.Time
	// UnusedSince is set while no entitlement attaches it. It is then purged in time.
	UnusedSince *time.Time
}

// StorageKey is where the content is kept. It holds nothing that a user typed.
func (f File) StorageKey() string { return f.BusinessID + "/" + f.ID }
