package app

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"strings"
	"syscall"

	"github.com/grantline/grantline/internal/app/backup"
	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/infra/durable"
	"github.com/grantline/grantline/internal/infra/localpg"
	"github.com/grantline/grantline/store"
)

// Backup writes an installation to a new archive, whether or not the service is running.
func Backup(ctx context.Context, cfg config.Config, logger *slog.Logger, path string) (m backup.Manifest, err error) {
	err = withDatabase(ctx, cfg, logger, func(db *store.DB) error {
		secret, err := verifiedKey(ctx, cfg, db)
		if err != nil {
			return err
		}
		fileStore, err := openFiles(ctx, cfg, nil)
		if err != nil {
			return err
		}
		m, err = backup.Installation{DB: db, Files: fileStore}.Save(ctx, path, secret)
		return err
	})
	return m, err
}

// Restore makes the installation that the settings describe from an archive. It
// returns the archive's tables that are not Grantline's, which it does not restore.
func Restore(
	ctx context.Context, cfg config.Config, logger *slog.Logger, archive *backup.Archive,
) (foreign []string, err error) {
	secret, err := readKey(cfg)
	hasNoKey := errors.Is(err, fs.ErrNotExist)
	switch {
	case hasNoKey:
	case err != nil:
		return nil, err
	case secret != archive.Secret && cfg.SecretKey != "":
		return nil, errors.New("GRANTLINE_SECRET_KEY is not the key of this backup: " +
			"unset it, or set it to the secret.key in the archive")
	case secret != archive.Secret:
		return nil, backup.ErrNotEmpty
	}
	var into backup.Installation
	into.Files, err = openFiles(ctx, cfg, nil)
	if err != nil {
		return nil, err
	}
	if err := makeDataDir(cfg); err != nil {
		return nil, err
	}
	// Deferred first, so that it runs once PostgreSQL has stopped.
	defer func() {
		if err == nil {
			err = chownToDataDirOwner(cfg)
		}
	}()
	if _, err := localpg.Find(ctx, cfg.DataDir); cfg.DatabaseURL == "" && errors.Is(err, fs.ErrNotExist) {
		server, err := localpg.Start(ctx, localpg.Options{DataDir: cfg.DataDir, Logger: logger})
		if err != nil {
			return nil, err
		}
		defer server.Stop()
	}
	err = withAnyDatabase(ctx, cfg, logger, func(db *store.DB) (err error) {
		into.DB = db
		foreign, err = into.Restore(ctx, archive, func() error {
			if !hasNoKey {
				return nil
			}
			return durable.Write(keyPath(cfg), strings.NewReader(archive.Secret+"\n"))
		})
		return err
	})
	if err != nil {
		return nil, err
	}
	recordStorage(ctx, cfg, into.Files, logger)
	return foreign, nil
}

// chownToDataDirOwner gives what root has restored to the owner of the data folder, who
// could not otherwise start the service on it.
func chownToDataDirOwner(cfg config.Config) error {
	if os.Geteuid() != 0 {
		return nil
	}
	if _, err := os.Stat(cfg.DataDir); err != nil && !usesDataDir(cfg) {
		return nil
	}
	var owner syscall.Stat_t
	if err := syscall.Stat(cfg.DataDir, &owner); err != nil || owner.Uid == 0 {
		return err
	}
	folder, err := os.OpenRoot(cfg.DataDir)
	if err != nil {
		return err
	}
	defer func() { _ = folder.Close() }()
	restored := []string{"secret.key", storageRecordName, "files", "grantline.lock", "postgres", "postgres-binaries"}
	for _, name := range restored {
		err := fs.WalkDir(folder.FS(), name, func(path string, _ fs.DirEntry, err error) error {
			if err != nil {
				return err
			}
			return folder.Lchown(path, int(owner.Uid), int(owner.Gid))
		})
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("the backup is restored, but could not be given to the owner of %s: %w", cfg.DataDir, err)
		}
	}
	return nil
}
