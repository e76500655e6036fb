package migrations_test

import (
	"strings"
	"sync"
	"testing"

	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func open(t *testing.T, url string) *store.DB {
	t.Helper()
	db, err := store.Open(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(db.Close)
	return db
}

func TestCopiesThatStartTogetherTakeTurns(t *testing.T) {
	url := testdb.Empty(t)
	var copies sync.WaitGroup
	for range 4 {
		db := open(t, url)
		copies.Go(func() {
			if err := migrations.Apply(t.Context(), db.Pool); err != nil {
				t.Error(err)
			}
		})
	}
	copies.Wait()
	if _, err := open(t, url).AnyUser(t.Context()); err != nil {
		t.Errorf("the schema is not there: %v", err)
	}
}

func TestNewerSchemaIsRefused(t *testing.T) {
	db := open(t, testdb.New(t))
	if _, err := db.Pool.Exec(t.Context(),
		"INSERT INTO schema_versions (version_id, is_applied) VALUES (99999, true)"); err != nil {
		t.Fatal(err)
	}
	if err := migrations.Apply(t.Context(), db.Pool); err == nil ||
		!strings.Contains(err.Error(), "run a newer Grantline") {
		t.Errorf("got %v", err)
	}
}
