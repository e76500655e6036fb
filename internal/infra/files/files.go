// Package files keeps the content of uploaded files, on disk or in an S3
// bucket, and makes expiring links to it.
package files

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/grantline/grantline/internal/domain"
)

// Store is where content is kept.
type Store interface {
	// Put streams content in. If it fails, nothing is left behind.
	Put(ctx context.Context, file domain.File, content io.Reader) error
	// Open streams content out. For content that is not there its error is [io/fs.ErrNotExist].
	Open(ctx context.Context, file domain.File) (io.ReadCloser, error)
	// Size returns the length of the content. For content that is not there its error is [io/fs.ErrNotExist].
	Size(ctx context.Context, file domain.File) (int64, error)
	// Link returns a URL that downloads the file under its name, with range
	// support and no sign-in, for [links.FileLifetime]. It makes no network call.
	Link(ctx context.Context, file domain.File) (string, error)
	// Delete removes the content. It succeeds if the content is already gone.
	Delete(ctx context.Context, file domain.File) error
}

// IsMissing reports whether a file's content is gone, may not be read, or has another size than
// it was uploaded with. An error means that the store could not tell.
func IsMissing(ctx context.Context, store Store, file domain.File) (bool, error) {
	size, err := store.Size(ctx, file)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) {
		return true, nil
	}
	if err != nil {
		return false, err
	}
	return size != file.Size, nil
}

// Disposition is the Content-Disposition that saves a file under a name in any
// script. It is pure ASCII, which S3 insists on, with a plain fallback name.
func Disposition(name string) string {
	var plain, encoded strings.Builder
	for _, r := range name {
		if r < ' ' || r > '~' || strings.ContainsRune(`"\%;`, r) {
			r = '_'
		}
		plain.WriteRune(r)
	}
	for _, b := range []byte(name) {
		if 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' || '0' <= b && b <= '9' || strings.IndexByte("-._~", b) >= 0 {
			encoded.WriteByte(b)
		} else {
			fmt.Fprintf(&encoded, "%%%02X", b)
		}
	}
	return `attachment; filename="` + plain.String() + `"; filename*=UTF-8''` + encoded.String()
}
