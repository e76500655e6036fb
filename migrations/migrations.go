// Package migrations holds the schema as numbered SQL files and applies them.
// A released file is never edited: a change is a new file.
package migrations

import (
	"context"
	"embed"
	"errors"
	"fmt"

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
func Apply(ctx context.Context, pool *pgxpool.Pool) error { return ApplyUpTo(ctx, pool, Latest()) }

// ApplyUpTo is [Apply], but stops at target, as an earlier release would.
func ApplyUpTo(ctx context.Context, pool *pgxpool.Pool, target Version) (err error) {
	// Closing this connection releases the lock.
	lock, err := pgx.ConnectConfig(ctx, pool.Config().ConnConfig)
	if err != nil {
		return fmt.Errorf("connect: %w", err)
	}
	defer func() { err = errors.Join(err, lock.Close(context.WithoutCancel(ctx))) }()
	if err := checkServer(ctx, lock); err != nil {
		return err
	}
	if _, err := lock.Exec(ctx, "SELECT pg_advisory_lock($1)", int64(lockID)); err != nil {
		return fmt.Errorf("wait for the migration lock: %w", err)
	}

	if err := applySchema(ctx, pool, target.Schema); err != nil {
		return err
	}
	present, err := Present(ctx, pool)
	if err != nil {
		return err
	}
	if present.Jobs >= target.Jobs {
		return nil
	}
	jobs, err := rivermigrate.New(riverpgxv5.New(pool), nil)
	if err == nil {
		_, err = jobs.Migrate(ctx, rivermigrate.DirectionUp, &rivermigrate.MigrateOpts{TargetVersion: target.Jobs})
	}
	if err != nil {
		return fmt.Errorf("migrate the job tables: %w", err)
	}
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

func applySchema(ctx context.Context, pool *pgxpool.Pool, target int64) (err error) {
	db := stdlib.OpenDBFromPool(pool)
	defer func() { err = errors.Join(err, db.Close()) }()
	provider, err := goose.NewProvider(goose.DialectPostgres, db, files, goose.WithTableName("schema_versions"))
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
	if _, err := provider.UpTo(ctx, target); err != nil {
		return fmt.Errorf("migrate the schema: %w", err)
	}
	return nil
}
