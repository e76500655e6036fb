package app

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/files"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/infra/mail"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/store"
)

// resources is the database, file store and mail sender that the settings name.
type resources struct {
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
	// lacksMailServer is true if real customers cannot be sent e-mail.
	lacksMailServer bool
}

func (a *App) openResources(ctx context.Context, cfg config.Config, options Options) (r resources, err error) {
	r = resources{cfg: cfg, logger: options.Logger, now: options.Now, db: options.DB}
	if err := makeDataDir(cfg); err != nil {
		return r, err
	}
	// The file store is opened before the keyring, which its links need, so they get that afterwards.
	r.links = &links.Builder{Base: cfg.BaseURL, Now: r.now}
	r.files, err = openFiles(ctx, cfg, r.links)
	if err != nil {
		return r, err
	}
	guard, err := newStorageGuard(ctx, cfg, r.files)
	if err != nil {
		return r, err
	}
	if r.db == nil {
		r.db, err = a.openDatabase(ctx, cfg, guard, r.logger)
		if err != nil {
			return r, err
		}
	}
	r.keyring, err = openKeyring(ctx, cfg, r.db)
	if err != nil {
		return r, err
	}
	r.links.Keyring = r.keyring
	if err := guard.checkFiles(ctx, r.db); err != nil {
		return r, err
	}
	recordStorage(ctx, cfg, r.files, r.logger)

	r.outbox = mail.Outbox{Dir: filepath.Join(cfg.DataDir, "outbox"), From: cfg.MailFrom}
	if cfg.SMTPURL == "" {
		r.sender = r.outbox
		r.outboxDir = r.outbox.Dir
		r.lacksMailServer = !options.Demo
		return r, nil
	}
	r.sender, err = mail.NewSMTP(cfg.SMTPURL, cfg.MailFrom)
	if err != nil {
		return r, fmt.Errorf("GRANTLINE_SMTP_URL: %w", err)
	}
	return r, nil
}

// usesDataDir reports whether the database, the key, the files or the mail is kept in the data folder.
func usesDataDir(cfg config.Config) bool {
	return cfg.DatabaseURL == "" || cfg.SecretKey == "" || cfg.S3Bucket == "" || cfg.SMTPURL == ""
}

func makeDataDir(cfg config.Config) error {
	if !usesDataDir(cfg) {
		return nil
	}
	// PostgreSQL may run as another user, who must be able to enter. The contents stay private.
	if err := os.MkdirAll(cfg.DataDir, 0o711); err != nil {
		return fmt.Errorf("GRANTLINE_DATA_DIR: %w", err)
	}
	return nil
}

func filesDir(cfg config.Config) string { return filepath.Join(cfg.DataDir, "files") }

// openFiles opens the file store. builder may be nil if the caller makes no links.
func openFiles(ctx context.Context, cfg config.Config, builder *links.Builder) (files.Store, error) {
	if cfg.S3Bucket == "" {
		return &files.Disk{Dir: filesDir(cfg), Links: builder}, nil
	}
	bucket, err := files.OpenS3(ctx, cfg.S3Bucket, cfg.S3Endpoint)
	if err != nil {
		return nil, fmt.Errorf("GRANTLINE_S3_BUCKET: %w", err)
	}
	return bucket, nil
}
