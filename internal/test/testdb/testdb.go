// Package testdb gives each test a migrated database of its own, on a real
// PostgreSQL. `make test` starts one server for all packages. A plain `go test`
// starts one for each package, unless GRANTLINE_TEST_DATABASE_URL names one.
package testdb

import (
	"fmt"
	"net/url"
	"os"
	"sync"
	"testing"
)

var (
	shared Server
	start  = sync.OnceValue(shared.Start)
)

// Main runs a package's tests and then stops the server. Call it from TestMain.
func Main(m *testing.M) {
	m.Run()
	dropIdle()
	shared.Stop()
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
	return create(t, func() string { return shared.template })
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
	name, err := shared.create(from())
	if err != nil {
		t.Fatalf("create a database: %v", err)
	}
	t.Cleanup(func() {
		if err := shared.drop(name); err != nil {
			t.Errorf("drop the database: %v", err)
		}
	})
	return shared.urlOf(name)
}

// SetReachable cuts every connection to a test's database and refuses new ones,
// or lets them in again.
func SetReachable(t testing.TB, databaseURL string, reachable bool) {
	t.Helper()
	parsed, err := url.Parse(databaseURL)
	if err == nil {
		err = shared.execute(fmt.Sprintf("ALTER DATABASE %s ALLOW_CONNECTIONS %t", parsed.Path[1:], reachable))
	}
	if err == nil && !reachable {
		const disconnect = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1"
		err = shared.execute(disconnect, parsed.Path[1:])
	}
	if err != nil {
		t.Fatalf("change whether the database is reachable: %v", err)
	}
}
