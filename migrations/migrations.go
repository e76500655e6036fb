// Package migrations holds the schema as numbered SQL files and applies them. Number 21 is in Go.
// A released file is never edited: a change is a new file.
package migrations

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"log/slog"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"
)

//go:embed *.sql
var files embed.FS

const (
	// lockID is "grantlin" in ASCII.
	lockID          = 0x6772616e746c696e
	oldestSupported = 150000
)

// Apply brings the schema and the job tables up to date. Copies of the service that start
// together run it one at a time. It refuses a schema newer than this build knows.
// It also closes our tables to other roles: see [OtherRoles].
func Apply(ctx context.Context, pool *pgxpool.Pool) error { return ApplyUpTo(ctx, pool, Latest()) }

// ApplyAndLog is [Apply], and logs what it changes and what it waits for.
func ApplyAndLog(ctx context.Context, pool *pgxpool.Pool, logger *slog.Logger) error {
	return apply(ctx, pool, Latest(), logger)
}

// ApplyUpTo is [Apply], but stops at target, as an earlier release would.
func ApplyUpTo(ctx context.Context, pool *pgxpool.Pool, target Version) error {
	return apply(ctx, pool, target, slog.New(slog.DiscardHandler))
}

func apply(ctx context.Context, pool *pgxpool.Pool, target Version, logger *slog.Logger) (err error) {
	// Closing this connection releases the lock.
	lock, err := pgx.ConnectConfig(ctx, pool.Config().ConnConfig)
	if err != nil {
		return fmt.Errorf("connect: %w", err)
	}
	defer func() { err = errors.Join(err, lock.Close(context.WithoutCancel(ctx))) }()
	if err := checkServer(ctx, lock); err != nil {
		return err
	}
	if err := takeLock(ctx, lock, logger); err != nil {
		return fmt.Errorf("wait for the migration lock: %w", err)
	}

	present, err := Present(ctx, pool)
	if err != nil {
		return err
	}
	if present.Schema == 0 {
		logger.InfoContext(ctx, "setting up a new, empty database", "version", target.Schema)
	} else if target.After(present) {
		logger.InfoContext(ctx, "upgrading the database", "from_version", present.Schema, "to_version", target.Schema)
	}
	// A migration that fails leaves the tables of those before it, which must be closed too.
	defer func() { err = errors.Join(err, closeToOtherRoles(ctx, pool, logger)) }()
	stepLogger := logger
	if present.Schema == 0 {
		stepLogger = slog.New(slog.DiscardHandler)
	}
	if err := applySchema(ctx, pool, target.Schema, stepLogger); err != nil {
		return err
	}
	if present.Jobs >= target.Jobs {
		return nil
	}
	return applyJobs(ctx, pool, target.Jobs, stepLogger)
}

func takeLock(ctx context.Context, conn *pgx.Conn, logger *slog.Logger) error {
	var taken bool
	if err := conn.QueryRow(ctx, "SELECT pg_try_advisory_lock($1)", int64(lockID)).Scan(&taken); err != nil {
		return err
	}
	if taken {
		return nil
	}
	logger.InfoContext(ctx, "waiting for another copy, which holds the migration lock")
	_, err := conn.Exec(ctx, "SELECT pg_advisory_lock($1)", int64(lockID))
	return err
}

func applyJobs(ctx context.Context, pool *pgxpool.Pool, target int, logger *slog.Logger) error {
	jobs, err := rivermigrate.New(riverpgxv5.New(pool), nil)
	if err == nil {
		_, err = jobs.Migrate(ctx, rivermigrate.DirectionUp, &rivermigrate.MigrateOpts{TargetVersion: target})
	}
	if err != nil {
		return fmt.Errorf("migrate the job tables: %w", err)
	}
	logger.InfoContext(ctx, "applied the migrations of the job tables", "version", target)
	return nil
}

func checkServer(ctx context.Context, conn *pgx.Conn) error {
	var version int
	var encoding string
	const query = "SELECT current_setting('server_version_num')::int, current_setting('server_encoding')"
	if err := conn.QueryRow(ctx, query).Scan(&version, &encoding); err != nil {
		return fmt.Errorf("read the server's version: %w", err)
	}
	if version < oldestSupported {
		return fmt.Errorf("the server is PostgreSQL %d, and 15 or later is needed", version/10000)
	}
	if encoding != "UTF8" {
		return fmt.Errorf("the database's encoding is %s: create it with ENCODING 'UTF8'", encoding)
	}
	return nil
}

func applySchema(ctx context.Context, pool *pgxpool.Pool, target int64, logger *slog.Logger) (err error) {
	db := stdlib.OpenDBFromPool(pool)
	defer func() { err = errors.Join(err, db.Close()) }()
	provider, err := goose.NewProvider(goose.DialectPostgres, db, files,
		goose.WithTableName("schema_versions"), goose.WithGoMigrations(emailKeysMigration()))
	if err != nil {
		return fmt.Errorf("read the migrations: %w", err)
	}
	present, known, err := provider.GetVersions(ctx)
	if err != nil {
		return fmt.Errorf("read the schema's version: %w", err)
	}
	if present > known {
		return fmt.Errorf("the database has schema version %d, and this build knows only %d: run a newer Grantline",
			present, known)
	}
	applied, err := provider.UpTo(ctx, target)
	if partial, ok := errors.AsType[*goose.PartialError](err); ok {
		applied = partial.Applied
	}
	for _, migration := range applied {
		logger.InfoContext(ctx, "applied a migration", "name", migration.Source.Path, "took", migration.Duration)
	}
	if err != nil {
		return fmt.Errorf("migrate the schema: %w", err)
	}
	return nil
}
