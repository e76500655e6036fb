package wire

import (
	"encoding/json"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration/digitalfiles"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
)

// NewEntitlement is the body of POST /entitlements.
type NewEntitlement struct {
	Name        domain.Patch[string]          `json:"name" need:"true"`
	Description domain.Patch[string]          `json:"description"`
	Type        domain.IntegrationType        `json:"integration_type" need:"true" doc:"It cannot be changed later."`
	Config      map[string]json.RawMessage    `json:"integration_config" need:"true" schema:"IntegrationConfig"`
	Metadata    domain.Patch[domain.Metadata] `json:"metadata" doc:"Strings, numbers and booleans. Each grant gets a copy."`
}

// EntitlementPatch is the body of PATCH /entitlements/{id}.
type EntitlementPatch struct {
	Name        domain.Patch[string]          `json:"name"`
	Description domain.Patch[string]          `json:"description" doc:"Null clears it."`
	Metadata    domain.Patch[domain.Metadata] `json:"metadata" doc:"Replaces the whole object. Null clears it."`
	Config      map[string]json.RawMessage    `json:"integration_config" doc:"The settings of IntegrationConfig to change. An omitted one stays, and null clears one."`
}

// Entitlement is a reusable definition of something delivered.
type Entitlement struct {
	ID          string                 `json:"id"`
	BusinessID  string                 `json:"business_id"`
	Name        string                 `json:"name"`
	Description *string                `json:"description"`
	Type        domain.IntegrationType `json:"integration_type"`
	Config      json.RawMessage        `json:"integration_config" schema:"IntegrationConfigResponse"`
	IsActive    bool                   `json:"is_active" doc:"Always true: a deleted entitlement is not returned."`
	Metadata    domain.Metadata        `json:"metadata"`
	CreatedAt   time.Time              `json:"created_at"`
	UpdatedAt   time.Time              `json:"updated_at"`
}

// FilesConfig is how the settings of a digital-files entitlement are read back.
type FilesConfig struct {
	DigitalFiles Downloads `json:"digital_files"`
}

// Downloads is what a digital-files entitlement delivers.
type Downloads struct {
	Files        []File  `json:"files"`
	Instructions *string `json:"instructions"`
	ExternalURL  *string `json:"external_url"`
}

// File is a file with a download link that was signed for this response.
type File struct {
	ID          string `json:"file_id"`
	Name        string `json:"filename"`
	DownloadURL string `json:"download_url" doc:"Needs no sign-in and supports ranges. Read again for a fresh one."`
	ExpiresIn   int64  `json:"expires_in" doc:"Seconds for which download_url works."`
	ContentType string `json:"content_type"`
	Size        int64  `json:"file_size" doc:"In bytes."`
}

// UploadedFile is the response to an upload.
type UploadedFile struct {
	ID string `json:"file_id"`
}

// Entitlement converts an entitlement with its files, if it has any.
func (s Shaper) Entitlement(e domain.Entitlement, files []domain.File) (Entitlement, error) {
	result := Entitlement{
		ID:          e.ID,
		BusinessID:  e.BusinessID,
		Name:        e.Name,
		Description: orNull(e.Description),
		Type:        e.Type,
		Config:      e.Config,
		IsActive:    true,
		Metadata:    e.Metadata,
		CreatedAt:   e.CreatedAt,
		UpdatedAt:   e.UpdatedAt,
	}
	if e.Type != domain.TypeDigitalFiles {
		return result, nil
	}
	downloads, err := s.downloads(e, files)
	if err == nil {
		result.Config, err = json.Marshal(FilesConfig{DigitalFiles: downloads})
	}
	return result, err
}

func (s Shaper) downloads(e domain.Entitlement, files []domain.File) (Downloads, error) {
	linked, err := TryItemsOf(files, func(f domain.File) (File, error) {
		link, err := s.Link(f)
		return File{
			ID:          f.ID,
			Name:        f.Name,
			DownloadURL: link,
			ExpiresIn:   int64(links.FileLifetime.Seconds()),
			ContentType: f.ContentType,
			Size:        f.Size,
		}, err
	})
	config := digitalfiles.ConfigOf(e)
	return Downloads{
		Files:        linked.Items,
		Instructions: orNull(config.Instructions),
		ExternalURL:  orNull(config.ExternalURL),
	}, err
}
