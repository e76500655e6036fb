package migrations

import (
	"context"
	"fmt"
	"io/fs"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"
)

// Version is how far a database has been migrated: our own tables, and River's.
type Version struct {
	Schema int64 `json:"schema"`
	Jobs   int   `json:"jobs"`
}

// After reports whether v has a migration that other lacks.
func (v Version) After(other Version) bool { return v.Schema > other.Schema || v.Jobs > other.Jobs }

// Latest is the version that this build runs on.
func Latest() (v Version) {
	names, _ := fs.Glob(files, "*.sql")
	v.Schema, _ = goose.NumericComponent(names[len(names)-1])
	v.Schema = max(v.Schema, emailKeysVersion)
	if jobs, err := rivermigrate.New(riverpgxv5.New(nil), nil); err == nil {
		v.Jobs = len(jobs.AllVersions())
	}
	return v
}

// Present returns a database's current version, which is zero before the first start. It
// changes nothing.
func Present(ctx context.Context, pool *pgxpool.Pool) (v Version, err error) {
	var hasSchema, hasJobs bool
	const tablesExist = "SELECT to_regclass('schema_versions') IS NOT NULL, to_regclass('river_migration') IS NOT NULL"
	err = pool.QueryRow(ctx, tablesExist).Scan(&hasSchema, &hasJobs)
	if err == nil && hasSchema {
		err = pool.QueryRow(ctx, "SELECT coalesce(max(version_id), 0) FROM schema_versions").Scan(&v.Schema)
	}
	if err == nil && hasJobs {
		err = pool.QueryRow(ctx, "SELECT coalesce(max(version), 0) FROM river_migration").Scan(&v.Jobs)
	}
	if err != nil {
		return v, fmt.Errorf("read the schema's version: %w", err)
	}
	return v, nil
}
