package files

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/durable"
	"github.com/grantline/grantline/internal/infra/links"
)

// Disk keeps content in a folder, behind signed links of our own.
type Disk struct {
	Dir   string
	Links *links.Builder
}

func (d *Disk) path(file domain.File) string {
	return filepath.Join(d.Dir, filepath.FromSlash(file.StorageKey()))
}

// Put implements [Store].
func (d *Disk) Put(_ context.Context, file domain.File, content io.Reader) error {
	err := durable.Write(d.path(file), content)
	if durable.IsDiskFull(err) {
		return domain.Refuse(domain.KindUnavailable, "The server’s disk is full, so the file was not stored.").
			WithCode("STORAGE_FULL")
	}
	return err
}

// Open implements [Store].
func (d *Disk) Open(_ context.Context, file domain.File) (io.ReadCloser, error) {
	return os.Open(d.path(file))
}

// Size implements [Store]. It opens the file, so it also fails for one that may not be read.
func (d *Disk) Size(_ context.Context, file domain.File) (int64, error) {
	content, err := os.Open(d.path(file))
	if err != nil {
		return 0, err
	}
	defer func() { _ = content.Close() }()
	info, err := content.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

// Link implements [Store].
func (d *Disk) Link(_ context.Context, file domain.File) (string, error) {
	return d.Links.File(file), nil
}

// Delete implements [Store]. It also removes a partial upload that a crash left.
func (d *Disk) Delete(_ context.Context, file domain.File) error {
	for _, path := range []string{d.path(file), d.path(file) + durable.PartialSuffix} {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("delete the file: %w", err)
		}
	}
	return nil
}

// Serve writes the content as the HTTP response. The caller has checked its link.
func (d *Disk) Serve(w http.ResponseWriter, r *http.Request, file domain.File) error {
	content, err := os.Open(d.path(file))
	if err != nil {
		return fmt.Errorf("open the file: %w", err)
	}
	defer func() { _ = content.Close() }()
	w.Header().Set("Content-Type", file.ContentType)
	w.Header().Set("Content-Disposition", Disposition(file.Name))
	// An uploaded page must never run with our origin.
	w.Header().Set("Content-Security-Policy", "default-src 'none'; sandbox")
	w.Header().Set("ETag", `"`+file.SHA256+`"`)
	http.ServeContent(w, r, "", file.CreatedAt, content)
	return nil
}
