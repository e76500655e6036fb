package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/infra/localpg"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

// withDatabase runs a command's work on an installation's database, whether or
// not the service is running. A private PostgreSQL that is down is started, and
// stopped again afterwards. Nothing is created or migrated.
func withDatabase(ctx context.Context, cfg config.Config, logger *slog.Logger, work func(*store.DB) error) error {
	record, err := readStorageRecord(cfg)
	if err != nil {
		return err
	}
	if err := record.checkDatabaseKind(cfg); err != nil {
		return err
	}
	return withAnyDatabase(ctx, cfg, logger, work)
}

// withAnyDatabase is [withDatabase] for a restore, which may move the shop to another database.
func withAnyDatabase(
	ctx context.Context, cfg config.Config, logger *slog.Logger, work func(*store.DB) error,
) (err error) {
	url, name := cfg.DatabaseURL, "DATABASE_URL"
	if url == "" {
		name = "the private PostgreSQL"
		url, err = localpg.Find(ctx, cfg.DataDir)
		if err != nil {
			const remedy = "run this as the service's user, with its GRANTLINE_DATA_DIR or DATABASE_URL"
			return fmt.Errorf("found no database in %s: %s (%w)", cfg.DataDir, remedy, err)
		}
	}
	if url == "" {
		server, err := localpg.Start(ctx, localpg.Options{DataDir: cfg.DataDir, Logger: logger})
		if err != nil {
			return err
		}
		defer server.Stop()
		url = server.URL()
	}
	db, err := store.Open(ctx, url)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	defer db.Close()
	return work(db)
}

var errNeverStarted = errors.New(
	"the service has never run on this database: check DATABASE_URL and GRANTLINE_DATA_DIR")

func (a *App) openDatabase(
	ctx context.Context, cfg config.Config, guard storageGuard, logger *slog.Logger,
) (*store.DB, error) {
	if err := guard.checkSettings(ctx); err != nil {
		return nil, err
	}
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
		err = guard.checkDatabase(ctx, db)
	}
	if err == nil {
		err = migrations.ApplyAndLog(ctx, db.Pool, logger)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if connections := db.PoolerConnections(); connections > 0 {
		logger.InfoContext(ctx, "the database is behind a pooler, which must allow this copy all its connections. "+
			"pool_max_conns in DATABASE_URL changes their number", "connections", connections)
	}
	return db, nil
}
