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

func (a *App) openParts(ctx context.Context, cfg config.Config, options Options) (p parts, err error) {
	p = parts{cfg: cfg, logger: options.Logger, now: options.Now, db: options.DB}
	if err := makeDataDir(cfg); err != nil {
		return p, err
	}
	if p.db == nil {
		p.db, err = a.openDatabase(ctx, cfg, p.logger)
		if err != nil {
			return p, err
		}
	}
	p.keyring, err = openKeyring(ctx, cfg, p.db)
	if err != nil {
		return p, err
	}
	p.links = &links.Builder{Base: cfg.BaseURL, Keyring: p.keyring, Now: p.now}
	p.files, err = openFiles(ctx, cfg, p.links)
	if err != nil {
		return p, err
	}

	p.outbox = mail.Outbox{Dir: filepath.Join(cfg.DataDir, "outbox"), From: cfg.MailFrom}
	if cfg.SMTPURL == "" {
		p.sender = p.outbox
		p.outboxDir = p.outbox.Dir
		return p, nil
	}
	p.sender, err = mail.NewSMTP(cfg.SMTPURL, cfg.MailFrom)
	if err != nil {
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
