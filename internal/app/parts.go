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

	"github.com/grantline/grantline/internal/config"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/durable"
	"github.com/grantline/grantline/internal/files"
	"github.com/grantline/grantline/internal/links"
	"github.com/grantline/grantline/internal/localpg"
	"github.com/grantline/grantline/internal/mail"
	"github.com/grantline/grantline/internal/secrets"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

// parts is the things outside the process, as the settings chose them.
type parts struct {
	cfg     config.Config
	logger  *slog.Logger
	now     domain.Clock
	db      *store.DB
	keyring *secrets.Keyring
	links   *links.Builder
	files   files.Store
	outbox  mail.Outbox
	sender  mail.Sender
	// outboxDir is set when there is no mail server.
	outboxDir string
}

func (a *App) openParts(ctx context.Context, cfg config.Config, logger *slog.Logger, now domain.Clock) (p parts, err error) {
	p = parts{cfg: cfg, logger: logger, now: now}
	if err := makeDataDir(cfg); err != nil {
		return p, err
	}
	if p.db, err = a.openDatabase(ctx, cfg, logger); err != nil {
		return p, err
	}
	if p.keyring, err = openKeyring(ctx, cfg, p.db); err != nil {
		return p, err
	}
	p.links = &links.Builder{Base: cfg.BaseURL, Keyring: p.keyring, Now: now}

	if p.files, err = openFiles(ctx, cfg, p.links); err != nil {
		return p, err
	}
	if p.outbox = (mail.Outbox{Dir: filepath.Join(cfg.DataDir, "outbox"), From: cfg.MailFrom}); cfg.SMTPURL == "" {
		p.sender, p.outboxDir = p.outbox, p.outbox.Dir
	} else if p.sender, err = mail.NewSMTP(cfg.SMTPURL, cfg.MailFrom); err != nil {
		return p, fmt.Errorf("GRANTLINE_SMTP_URL: %w", err)
	}
	return p, nil
}

// keepsData reports whether the settings leave anything to the data folder.
func keepsData(cfg config.Config) bool {
	return cfg.DatabaseURL == "" || cfg.SecretKey == "" || cfg.S3Bucket == "" || cfg.SMTPURL == ""
}

func makeDataDir(cfg config.Config) error {
	if !keepsData(cfg) {
		return nil
	}
	// Others may pass through, for PostgreSQL's user, but all inside is private.
	if err := os.MkdirAll(cfg.DataDir, 0o711); err != nil {
		return fmt.Errorf("GRANTLINE_DATA_DIR: %w", err)
	}
	return nil
}

// openFiles takes no builder from a caller that makes no links.
func openFiles(ctx context.Context, cfg config.Config, builder *links.Builder) (files.Store, error) {
	if cfg.S3Bucket == "" {
		return &files.Disk{Dir: filepath.Join(cfg.DataDir, "files"), Links: builder}, nil
	}
	bucket, err := files.OpenS3(ctx, cfg.S3Bucket, cfg.S3Endpoint)
	if err != nil {
		return nil, fmt.Errorf("GRANTLINE_S3_BUCKET: %w", err)
	}
	return bucket, nil
}

func (a *App) openDatabase(ctx context.Context, cfg config.Config, logger *slog.Logger) (*store.DB, error) {
	url, name := cfg.DatabaseURL, "DATABASE_URL"
	if url == "" {
		server, err := localpg.Start(ctx, localpg.Options{DataDir: cfg.DataDir, Logger: logger})
		if err != nil {
			return nil, err
		}
		a.onStop(server.Stop)
		url, name = server.URL(), "the private PostgreSQL"
	}
	db, err := store.Open(ctx, url)
	if err == nil {
		a.onStop(db.Close)
		err = migrations.Apply(ctx, db.Pool)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return db, nil
}

// openKeyring takes the key from the settings or the data folder, generating
// one for a new database, and makes sure that it is the database's own.
func openKeyring(ctx context.Context, cfg config.Config, db *store.DB) (*secrets.Keyring, error) {
	path, secret := keyPath(cfg), cfg.SecretKey
	if secret == "" {
		var err error
		if secret, err = keyFromFile(ctx, path, db); err != nil {
			return nil, fmt.Errorf("GRANTLINE_SECRET_KEY: %w", err)
		}
	}
	keyring, err := secrets.NewKeyring(secret)
	if err != nil {
		return nil, fmt.Errorf("GRANTLINE_SECRET_KEY, as read from %s: %w", path, err)
	}
	check := keyCheck(keyring)
	stored, err := db.ClaimKeyCheck(ctx, check)
	if err != nil {
		return nil, fmt.Errorf("check the secret key: %w", err)
	}
	if !hmac.Equal(stored, check) {
		return nil, errWrongKey
	}
	return keyring, nil
}

func keyCheck(keyring *secrets.Keyring) []byte { return keyring.MAC("key check", "") }

var errWrongKey = errors.New("GRANTLINE_SECRET_KEY does not match this database, whose secrets it could not read: " + useOriginalKey)

const useOriginalKey = "use the key that it was first started with, from that setting or from secret.key in that data folder"

func keyFromFile(ctx context.Context, path string, db *store.DB) (string, error) {
	text, err := os.ReadFile(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return strings.TrimSpace(string(text)), err
	}
	if used, err := db.HasKeyCheck(ctx); err != nil || used {
		return "", errors.Join(err, fmt.Errorf("it is not set and %s is missing, but this database already has a key: %s", path, useOriginalKey))
	}
	secret := secrets.NewToken() + secrets.NewToken()
	return secret, durable.Write(path, strings.NewReader(secret+"\n"))
}
