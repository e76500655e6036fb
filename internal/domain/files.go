package domain

import (
	"time"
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
	// UnusedSince is set while no entitlement attaches the file. A job later deletes such files.
	UnusedSince *time.Time
	// MissingSince is set while the file store is known to lack the content.
	MissingSince *time.Time
}

// StorageKey is where the content is kept. It holds nothing that a user typed.
func (f File) StorageKey() string { return f.BusinessID + "/" + f.ID }
