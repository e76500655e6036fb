// Package testdb gives each test a migrated database of its own, on a real
// PostgreSQL that it starts, or on GRANTLINE_TEST_DATABASE_URL.
package testdb

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/infra/localpg"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

var (
	serverURL, template string
	cleanups            []func()
	start               = sync.OnceValue(startServer)
)

// Main runs a package's tests and then stops the server. Call it from TestMain.
func Main(m *testing.M) {
	m.Run()
	for i := len(cleanups) - 1; i >= 0; i-- {
		cleanups[i]()
	}
}

// Missing skips a test for want of a tool, or fails it when CI is true.
func Missing(t testing.TB, tool, remedy string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is missing: %s", tool, remedy)
	}
	fmt.Fprintf(os.Stderr, "SKIPPED %s: %s is missing: %s\n", t.Name(), tool, remedy)
	t.SkipNow()
}

// New returns the URL of a migrated database that is dropped after the test.
func New(t testing.TB) string {
	t.Helper()
	return create(t, func() string { return template })
}

// Empty returns the URL of a database with no schema.
func Empty(t testing.TB) string {
	t.Helper()
	return create(t, func() string { return "template0" })
}

func create(t testing.TB, from func() string) string {
	t.Helper()
	if err := start(); err != nil {
		t.Fatalf("start PostgreSQL: %v", err)
	}
	name := newName()
	if err := execute("CREATE DATABASE " + name + " TEMPLATE " + from()); err != nil {
		t.Fatalf("create a database: %v", err)
	}
	t.Cleanup(func() {
		if err := drop(name); err != nil {
			t.Errorf("drop the database: %v", err)
		}
	})
	return urlOf(name)
}

// SetReachable cuts every connection to a test's database and refuses new ones,
// or lets them in again.
func SetReachable(t testing.TB, databaseURL string, reachable bool) {
	t.Helper()
	parsed, err := url.Parse(databaseURL)
	if err == nil {
		err = execute(fmt.Sprintf("ALTER DATABASE %s ALLOW_CONNECTIONS %t", parsed.Path[1:], reachable))
	}
	if err == nil && !reachable {
		err = execute("SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1", parsed.Path[1:])
	}
	if err != nil {
		t.Fatalf("change whether the database is reachable: %v", err)
	}
}

func startServer() error {
	ctx := context.Background()
	if serverURL = os.Getenv("GRANTLINE_TEST_DATABASE_URL"); serverURL == "" {
		dir, err := os.MkdirTemp("", "grantline-test-")
		if err != nil {
			return err
		}
		cleanups = append(cleanups, func() { _ = os.RemoveAll(dir) })
		server, err := localpg.Start(ctx, localpg.Options{
			DataDir: dir, Logger: slog.New(slog.DiscardHandler),
			Settings: []string{"fsync=off", "full_page_writes=off", "max_connections=300", "shared_buffers=256MB"},
		})
		if err != nil {
			return err
		}
		serverURL, cleanups = server.URL(), append(cleanups, server.Stop)
	}

	template = newName()
	if err := execute("CREATE DATABASE " + template); err != nil {
		return err
	}
	cleanups = append(cleanups, func() { _ = drop(template) })
	db, err := store.Open(ctx, urlOf(template))
	if err != nil {
		return err
	}
	defer db.Close()
	return migrations.Apply(ctx, db.Pool)
}

func newName() string { return "test_" + strings.ToLower(rand.Text()) }

func drop(name string) error { return execute("DROP DATABASE " + name + " WITH (FORCE)") }

func urlOf(name string) string {
	parsed, err := url.Parse(serverURL)
	if err != nil {
		return serverURL
	}
	parsed.Path = "/" + name
	return parsed.String()
}

func execute(sql string, args ...any) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, serverURL)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	_, err = conn.Exec(ctx, sql, args...)
	return err
}
