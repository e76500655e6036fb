// Package backup writes an installation's database, files and secret key to one
// zip archive, and reads them back. It needs none of PostgreSQL's programs, so
// it works with any server, and moves an installation between servers and
// between disk and bucket.
package backup

import (
	"archive/zip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/durable"
	"github.com/grantline/grantline/internal/infra/files"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

// The layout of an archive. Every later release must be able to read it.
const (
	format       = 1
	manifestName = "manifest.json"
	keyName      = "secret.key"
	tablesFolder = "database/"
	filesFolder  = "files/"
)

// Manifest says what an archive holds.
type Manifest struct {
	Format    int                `json:"format"`
	TakenAt   time.Time          `json:"taken_at"`
	Version   migrations.Version `json:"version"`
	Tables    []store.Table      `json:"tables"`
	Rows      map[string]int64   `json:"rows"`
	Sequences []store.Sequence   `json:"sequences"`
	Files     int                `json:"files"`
	// Damaged names the files that were missing from the store, or differed from their checksums.
	Damaged []string `json:"damaged,omitempty"`
}

// Installation is what is backed up, or restored into.
type Installation struct {
	DB    *store.DB
	Files files.Store
}

// errChangedDuringBackup means that the running service removed something that the snapshot needs.
var errChangedDuringBackup = errors.New(
	"files were being deleted, or the schema upgraded, during each attempt: try again")

const attempts = 3

// Save writes a new archive at path, whole or not at all, from one snapshot
// of the database. The service may be running.
func (in Installation) Save(ctx context.Context, path, secret string) (m Manifest, err error) {
	if _, err := os.Lstat(path); err == nil {
		return m, fmt.Errorf("%s exists already: name a new file", path)
	}
	// Making the folder would hide a typo, or a backup disk that is not mounted.
	if _, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) {
		return m, fmt.Errorf("there is no folder %s, so no backup was made", filepath.Dir(path))
	}
	for attempt := 1; ; attempt++ {
		err = durable.WriteWith(path, func(file io.Writer) error {
			return in.DB.ReadDump(ctx, func(dump store.Dump) (err error) {
				m, err = in.write(ctx, dump, zip.NewWriter(file), secret)
				return err
			})
		})
		if durable.IsDiskFull(err) {
			return m, fmt.Errorf("the disk of %s is full, so no backup was made", path)
		}
		if !errors.Is(err, errChangedDuringBackup) || attempt == attempts {
			return m, err
		}
	}
}

func (in Installation) write(
	ctx context.Context, dump store.Dump, archive *zip.Writer, secret string,
) (m Manifest, err error) {
	m = Manifest{Format: format, TakenAt: time.Now().UTC().Truncate(time.Second), Rows: map[string]int64{}}
	add := func(name string, method uint16, write func(io.Writer) error) error {
		header := &zip.FileHeader{Name: name, Method: method, Modified: m.TakenAt}
		header.SetMode(0o600)
		entry, err := archive.CreateHeader(header)
		if err == nil {
			err = write(entry)
		}
		if err != nil {
			return fmt.Errorf("back up %s: %w", name, err)
		}
		return nil
	}
	m.Version, err = migrations.Present(ctx, in.DB.Pool)
	if err != nil {
		return m, err
	}
	m.Tables, err = dump.Tables(ctx)
	if err != nil {
		return m, fmt.Errorf("list the tables: %w", err)
	}

	// Files come first, which leaves the least time for one to be deleted.
	stored, err := dump.Files(ctx)
	if err != nil {
		return m, fmt.Errorf("list the files: %w", err)
	}
	for _, file := range stored {
		content, err := in.Files.Open(ctx, file)
		sum := sha256.New()
		if errors.Is(err, fs.ErrNotExist) {
			err = in.checkNotDeleted(ctx, file)
		} else if err == nil {
			m.Files++
			err = errors.Join(add(filesFolder+file.StorageKey(), zip.Store, func(entry io.Writer) error {
				_, err := io.Copy(io.MultiWriter(entry, sum), content)
				return err
			}), content.Close(), ctx.Err())
		}
		if err != nil {
			return m, err
		}
		if hex.EncodeToString(sum.Sum(nil)) != file.SHA256 {
			m.Damaged = append(m.Damaged, fmt.Sprintf("%q (%s)", file.Name, file.StorageKey()))
		}
	}

	for _, table := range m.Tables {
		err := add(tablesFolder+table.Name, zip.Deflate, func(entry io.Writer) (err error) {
			m.Rows[table.Name], err = dump.Read(ctx, table, entry)
			return err
		})
		if err != nil {
			return m, err
		}
	}
	m.Sequences, err = dump.Sequences(ctx)
	if err != nil {
		return m, fmt.Errorf("list the sequences: %w", err)
	}
	if now, err := migrations.Present(ctx, in.DB.Pool); err != nil {
		return m, err
	} else if now != m.Version {
		return m, errChangedDuringBackup
	}
	return m, errors.Join(
		add(keyName, zip.Store, func(entry io.Writer) error {
			_, err := io.WriteString(entry, secret)
			return err
		}),
		add(manifestName, zip.Deflate, func(entry io.Writer) error { return json.NewEncoder(entry).Encode(m) }),
		archive.Close(),
	)
}

// checkNotDeleted is for a file whose content is missing. It returns nil if the
// content was lost, and an error if the merchant deleted the file after the snapshot.
func (in Installation) checkNotDeleted(ctx context.Context, file domain.File) error {
	exists, err := in.DB.FileExists(ctx, file.BusinessID, file.ID)
	if err != nil {
		return err
	}
	if !exists {
		return errChangedDuringBackup
	}
	return nil
}
