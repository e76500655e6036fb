package migrations_test

import (
	"context"
	"crypto/rand"
	"log/slog"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

func execute(t *testing.T, db *store.DB, sql string) {
	t.Helper()
	_, err := db.Pool.Exec(t.Context(), sql)
	must(t, err)
}

// newRole makes a role for one test. Roles belong to the whole server, so its name is random.
func newRole(t *testing.T, db *store.DB) string {
	name := "role_" + strings.ToLower(rand.Text())
	execute(t, db, "CREATE ROLE "+name)
	t.Cleanup(func() {
		_, err := db.Pool.Exec(context.Background(), "DROP OWNED BY "+name+"; DROP ROLE "+name)
		must(t, err)
	})
	return name
}

// reachableBy names everything in the schema that a role may use in any way, as PostgreSQL sees it.
func reachableBy(t *testing.T, db *store.DB, role string) (names string) {
	t.Helper()
	must(t, db.Pool.QueryRow(t.Context(), `SELECT coalesce(string_agg(name, ' ' ORDER BY name), '') FROM (
		SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND CASE relkind
			WHEN 'S' THEN has_sequence_privilege($1, oid, 'SELECT, USAGE, UPDATE')
			WHEN 'i' THEN false
			ELSE has_table_privilege($1, oid, 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE, REFERENCES, TRIGGER') END
		UNION ALL SELECT proname FROM pg_proc
		WHERE pronamespace = 'public'::regnamespace AND has_function_privilege($1, oid, 'EXECUTE')
	) AS reachable (name)`, role).Scan(&names))
	return names
}

func TestOurObjectsAreClosedWhereTheDefaultsOpenThem(t *testing.T) {
	url := testdb.Empty(t)
	db := open(t, url)
	visitor, reader := newRole(t, db), newRole(t, db)
	for _, kind := range []string{"TABLES", "SEQUENCES", "FUNCTIONS"} {
		execute(t, db, "ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON "+kind+" TO "+visitor)
	}
	execute(t, db, "CREATE TABLE river_levels (id serial); CREATE FUNCTION theirs() RETURNS int RETURN 1")
	wantClosed := func(when string) {
		t.Helper()
		if got := reachableBy(t, db, visitor); got != "river_levels river_levels_id_seq theirs" {
			t.Errorf("%s, another role should reach only the other program's objects, and reaches: %s", when, got)
		}
	}

	must(t, migrations.ApplyUpTo(t.Context(), db.Pool, migrations.Version{Schema: 8, Jobs: 4}))
	wantClosed("after the first start")
	execute(t, db, "GRANT SELECT ON customers, purchases TO "+reader)
	e := startShop(t, url)
	wantClosed("after an upgrade")

	// An earlier release left everything open, at the latest version of the schema.
	for _, kind := range []string{"TABLES", "SEQUENCES", "FUNCTIONS"} {
		execute(t, db, "GRANT ALL ON ALL "+kind+" IN SCHEMA public TO "+visitor)
	}
	execute(t, db, "GRANT SELECT ON users TO PUBLIC")
	wantFinding := func(severity app.Severity, role string) {
		t.Helper()
		cfg := e.Config
		cfg.BaseURL = e.URL
		var found app.Finding
		app.Diagnose(t.Context(), cfg, slog.New(slog.DiscardHandler), func(f app.Finding) {
			if f.Subject == "Privileges" {
				found = f
			}
		})
		if found.Severity != severity || !strings.Contains(found.Text, role) {
			t.Errorf("want %s and %s from the doctor, got %+v", severity, role, found)
		}
	}
	wantFinding(app.SeverityFailure, visitor)
	if log := startShop(t, url).Log(); !strings.Contains(log, visitor) {
		t.Errorf("the log does not name the role:\n%s", log)
	}
	wantClosed("after a restart")
	wantFinding(app.SeverityOK, reader)
	if got := reachableBy(t, db, reader); got != "customers purchases theirs" {
		t.Errorf("the read-only role reaches: %s", got)
	}
}

// On a hosted database the service's role is not a superuser, so it needs the privileges that remain.
func TestAnOrdinaryOwnerStillSells(t *testing.T) {
	url := testdb.Empty(t)
	db := open(t, url)
	owner := newRole(t, db)
	execute(t, db, "GRANT ALL ON SCHEMA public TO "+owner)
	execute(t, db, "ALTER DATABASE "+db.Pool.Config().ConnConfig.Database+" SET role = "+owner)
	e := startShop(t, url)
	defer e.Stop()
	if e.Count("pg_tables WHERE tablename = 'grants' AND tableowner = $1", owner) != 1 {
		t.Fatal("the tables belong to another role")
	}
	fillShop(e)
	checkShop(e)
}
