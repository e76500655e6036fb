package testdb

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/grantline/grantline/store"
)

// Borrowed is an open, migrated database with no rows, for one test at a time.
//
// A new database and a dozen new connections cost more than most tests do. So
// when a test ends its database is emptied, and goes to the next test with its
// connections open. One whose test failed or changed the schema is dropped.
type Borrowed struct {
	DB  *store.DB
	URL string

	name string
	// schema is the fingerprint of the schema as it was migrated.
	schema string
}

var idle struct {
	sync.Mutex
	databases []*Borrowed
}

// Borrow lends a database until the end of the test.
func Borrow(t testing.TB) *Borrowed {
	t.Helper()
	b := takeIdle()
	if b == nil {
		var err error
		b, err = openBorrowed(t.Context())
		if err != nil {
			t.Fatalf("create a database: %v", err)
		}
	}
	t.Cleanup(func() {
		if t.Failed() || !b.reset(context.Background()) {
			b.drop()
			return
		}
		idle.Lock()
		defer idle.Unlock()
		idle.databases = append(idle.databases, b)
	})
	return b
}

func takeIdle() *Borrowed {
	idle.Lock()
	defer idle.Unlock()
	if len(idle.databases) == 0 {
		return nil
	}
	b := idle.databases[0]
	idle.databases = idle.databases[1:]
	return b
}

func dropIdle() {
	for b := takeIdle(); b != nil; b = takeIdle() {
		b.drop()
	}
}

func openBorrowed(ctx context.Context) (*Borrowed, error) {
	if err := start(); err != nil {
		return nil, fmt.Errorf("start PostgreSQL: %w", err)
	}
	name, err := shared.create(shared.template)
	if err != nil {
		return nil, err
	}
	b := &Borrowed{name: name, URL: shared.urlOf(name)}
	b.DB, err = store.Open(ctx, b.URL)
	if err != nil {
		return nil, err
	}
	return b, b.DB.Pool.QueryRow(ctx, schemaFingerprint).Scan(&b.schema)
}

// schemaFingerprint changes when a test adds, alters or drops a table, column,
// index, constraint or trigger, or cuts the database off with [SetReachable].
const schemaFingerprint = `SELECT md5(string_agg(version, ',' ORDER BY version)) FROM (
	SELECT xmin::text FROM pg_class WHERE relnamespace = 'public'::regnamespace
	UNION ALL SELECT xmin::text FROM pg_attribute WHERE attrelid >= 16384
	UNION ALL SELECT xmin::text FROM pg_constraint WHERE connamespace = 'public'::regnamespace
	UNION ALL SELECT xmin::text FROM pg_trigger
	UNION ALL SELECT xmin::text FROM pg_database WHERE datname = current_database()
) AS catalog (version)`

// emptyEveryTable lists the statements that leave only the record of migrations.
const emptyEveryTable = `SELECT array_agg(CASE relkind
		WHEN 'r' THEN format('DELETE FROM %I', relname)
		ELSE format('SELECT setval(%L, 1, false)', relname) END)
	FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'S')
		AND relname !~ '^(schema_versions|river_migration)'`

// reset empties the database, and reports whether it is as good as new.
func (b *Borrowed) reset(ctx context.Context) bool {
	var schema string
	err := b.DB.Pool.QueryRow(ctx, schemaFingerprint).Scan(&schema)
	if err != nil || schema != b.schema {
		return false
	}
	var statements []string
	if err := b.DB.Pool.QueryRow(ctx, emptyEveryTable).Scan(&statements); err != nil {
		return false
	}
	// A replica's session fires no triggers, so the order of the tables does not matter.
	const prelude = "SET LOCAL session_replication_role = replica; SET LOCAL lock_timeout = '1s'; "
	_, err = b.DB.Pool.Exec(ctx, prelude+strings.Join(statements, "; "))
	return err == nil
}

func (b *Borrowed) drop() {
	b.DB.Close()
	_ = shared.drop(b.name)
}
