package app

import (
	"context"
	"crypto/hmac"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strings"

	"github.com/grantline/grantline/internal/backup"
	"github.com/grantline/grantline/internal/config"
	"github.com/grantline/grantline/internal/durable"
	"github.com/grantline/grantline/internal/localpg"
	"github.com/grantline/grantline/internal/secrets"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

// Backup writes an installation to a new archive, whether or not the service is running.
func Backup(ctx context.Context, cfg config.Config, logger *slog.Logger, path string) (m backup.Manifest, err error) {
	err = WithDatabase(ctx, cfg, logger, func(db *store.DB) error {
		secret, err := provenKey(ctx, cfg, db)
		if err != nil {
			return err
		}
		from := backup.Installation{DB: db}
		if from.Files, err = openFiles(ctx, cfg, nil); err == nil {
			m, err = from.Save(ctx, path, secret)
		}
		return err
	})
	return m, err
}

// Restore makes the installation that the settings describe from an archive. It
// returns the tables that it left out for not being Grantline's.
func Restore(ctx context.Context, cfg config.Config, logger *slog.Logger, archive *backup.Archive) (foreign []string, err error) {
	secret, err := presentKey(cfg)
	keyless := errors.Is(err, fs.ErrNotExist)
	switch {
	case keyless:
	case err != nil:
		return nil, err
	case secret != archive.Secret && cfg.SecretKey != "":
		return nil, errors.New("GRANTLINE_SECRET_KEY is not the key of this backup: unset it, or set it to the secret.key in the archive")
	case secret != archive.Secret:
		return nil, backup.ErrNotEmpty
	}
	var into backup.Installation
	if into.Files, err = openFiles(ctx, cfg, nil); err != nil {
		return nil, err
	}
	if err := makeDataDir(cfg); err != nil {
		return nil, err
	}
	if _, err := localpg.Find(ctx, cfg.DataDir); cfg.DatabaseURL == "" && errors.Is(err, fs.ErrNotExist) {
		server, err := localpg.Start(ctx, localpg.Options{DataDir: cfg.DataDir, Logger: logger})
		if err != nil {
			return nil, err
		}
		defer server.Stop()
	}
	err = WithDatabase(ctx, cfg, logger, func(db *store.DB) (err error) {
		into.DB = db
		foreign, err = into.Restore(ctx, archive, func() error {
			if !keyless {
				return nil
			}
			return durable.Write(keyPath(cfg), strings.NewReader(archive.Secret+"\n"))
		})
		return err
	})
	return foreign, err
}

func keyPath(cfg config.Config) string { return filepath.Join(cfg.DataDir, "secret.key") }

// presentKey is the secret key of the settings or the data folder. It generates none.
func presentKey(cfg config.Config) (string, error) {
	if cfg.SecretKey != "" {
		return cfg.SecretKey, nil
	}
	text, err := os.ReadFile(keyPath(cfg))
	return strings.TrimSpace(string(text)), err
}

var errNeverStarted = errors.New("the service has never run on this database: check DATABASE_URL and GRANTLINE_DATA_DIR")

// provenKey is [presentKey], if that is the database's own.
func provenKey(ctx context.Context, cfg config.Config, db *store.DB) (string, error) {
	version, err := migrations.Present(ctx, db.Pool)
	if err != nil {
		return "", err
	}
	stored, err := db.KeyCheck(ctx)
	if version.Schema == 0 || store.IsMissing(err) {
		return "", errNeverStarted
	} else if err != nil {
		return "", fmt.Errorf("check the secret key: %w", err)
	}
	secret, err := presentKey(cfg)
	if err != nil {
		return "", fmt.Errorf("GRANTLINE_SECRET_KEY is not set, and its file cannot be read: %w", err)
	}
	if keyring, err := secrets.NewKeyring(secret); err != nil || !hmac.Equal(stored, keyCheck(keyring)) {
		return "", errWrongKey
	}
	return secret, nil
}
