package backup

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

// Archive is an open backup.
type Archive struct {
	Manifest
	// Secret is the installation's secret key.
	Secret string
	zip    *zip.ReadCloser
}

// Open reads an archive to its end, so that a damaged one is refused before anything is written.
func Open(path string) (*Archive, error) {
	reader, err := zip.OpenReader(path)
	if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
		return nil, err
	}
	a := &Archive{zip: reader}
	if err == nil {
		err = a.verify()
	}
	switch {
	case err != nil:
		err = fmt.Errorf("%s is damaged, or is not a backup of Grantline: %w", path, err)
	case a.Format > format || a.Version.After(migrations.Latest()):
		err = fmt.Errorf("%s was made by a newer Grantline: restore it with that version or a later one", path)
	default:
		return a, nil
	}
	a.Close()
	return nil, err
}

func (a *Archive) verify() error {
	for _, entry := range a.zip.File {
		err := a.read(entry.Name, func(content io.Reader) error {
			_, err := io.Copy(io.Discard, content)
			return err
		})
		if err != nil {
			return fmt.Errorf("%s: %w", entry.Name, err)
		}
	}
	secret, err := fs.ReadFile(a.zip, keyName)
	a.Secret = string(secret)
	decodeManifest := func(content io.Reader) error { return json.NewDecoder(content).Decode(&a.Manifest) }
	return errors.Join(err, a.read(manifestName, decodeManifest))
}

func (a *Archive) read(name string, use func(io.Reader) error) error {
	content, err := a.zip.Open(name)
	if err != nil {
		return err
	}
	return errors.Join(use(content), content.Close())
}

// Close frees the archive's file.
func (a *Archive) Close() {
	if a.zip != nil {
		_ = a.zip.Close()
	}
}

// ErrNotEmpty refuses a restore that would replace or mix with anything.
var ErrNotEmpty = errors.New("the target is not empty, so nothing was restored: " +
	"use a new GRANTLINE_DATA_DIR, or an empty database for DATABASE_URL")

// Restore fills an empty installation, and brings its schema up to date. The
// database commits last, after saveKey, so a restore that is cut short can be
// run again. It returns the archive's tables that are not Grantline's, which it leaves out.
func (in Installation) Restore(ctx context.Context, a *Archive, saveKey func() error) (foreign []string, err error) {
	if err := in.checkEmpty(ctx, a); err != nil {
		return nil, err
	}
	if err := migrations.ApplyUpTo(ctx, in.DB.Pool, a.Version); err != nil {
		return nil, err
	}
	err = in.DB.WriteDump(ctx, func(dump store.Dump) error {
		ours, err := dump.Tables(ctx)
		if err != nil {
			return err
		}
		tables := slices.DeleteFunc(slices.Clone(a.Tables), func(table store.Table) bool {
			known := slices.ContainsFunc(ours, func(our store.Table) bool { return our.Name == table.Name })
			if !known {
				foreign = append(foreign, table.Name)
			}
			return !known
		})
		if err := dump.Load(ctx, tables, a.Sequences, a.fill); err != nil {
			return err
		}
		// A login in the backup may have been ended since, for example on a stolen laptop.
		if err := dump.EndLogins(ctx, ours); err != nil {
			return err
		}
		if err := in.restoreFiles(ctx, a, dump); err != nil {
			return err
		}
		return saveKey()
	})
	if errors.Is(err, store.ErrInUse) {
		err = ErrNotEmpty
	}
	if err != nil {
		return nil, err
	}
	return foreign, migrations.Apply(ctx, in.DB.Pool)
}

// checkEmpty accepts no tables at all, or the unused ones of an earlier attempt.
func (in Installation) checkEmpty(ctx context.Context, a *Archive) error {
	present, err := migrations.Present(ctx, in.DB.Pool)
	if err != nil {
		return err
	}
	used := present.After(a.Version)
	if present.Schema == 0 {
		err = in.DB.ReadDump(ctx, func(dump store.Dump) error {
			tables, err := dump.Tables(ctx)
			used = len(tables) > 0
			return err
		})
	} else if !used {
		used, err = in.DB.HasKeyCheck(ctx)
	}
	if used {
		return ErrNotEmpty
	}
	return err
}

func (a *Archive) fill(table store.Table, load func(io.Reader) (int64, error)) error {
	return a.read(tablesFolder+table.Name, func(content io.Reader) error {
		rows, err := load(content)
		if err == nil && rows != a.Rows[table.Name] {
			err = fmt.Errorf("the archive has %d rows, and should have %d", rows, a.Rows[table.Name])
		}
		return err
	})
}

func (in Installation) restoreFiles(ctx context.Context, a *Archive, dump store.Dump) error {
	stored, err := dump.Files(ctx)
	if err != nil {
		return fmt.Errorf("list the files: %w", err)
	}
	for _, file := range stored {
		name := filesFolder + file.StorageKey()
		if !fs.ValidPath(name) {
			return fmt.Errorf("the archive names a file outside the store: %q", name)
		}
		if _, err := fs.Stat(a.zip, name); err != nil && len(a.Damaged) > 0 {
			continue
		}
		if err := a.read(name, func(content io.Reader) error { return in.Files.Put(ctx, file, content) }); err != nil {
			return fmt.Errorf("restore %s: %w", name, err)
		}
	}
	return nil
}
