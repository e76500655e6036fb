package migrations_test

import (
	"flag"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/app/backup"
	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

// Each file in testdata is the rows of a small shop at the schema version of its
// name. They are never edited. At each release, add to fillShop and checkShop
// what is new, and run: go test ./migrations -run Freeze -freeze <version>
var freeze = flag.Int64("freeze", 0, "write the sample shop to testdata, at this version of the schema")

const (
	sampleSecret  = "sample-secret-key-0123456789-0123456789"
	sampleAPIKey  = "sample-api-key-0123456789-0123456789"
	sampleLicense = "SAMPLE-LICENSE-KEY"
)

func startShop(t *testing.T, url string) *apptest.Env {
	// The samples are rows without their files, and a shop that has no file store at all does not start.
	dataDir := t.TempDir()
	must(t, os.Mkdir(filepath.Join(dataDir, "files"), 0o700))
	server := apptest.StartEmpty(t, apptest.Settings{
		"GRANTLINE_DATA_DIR": dataDir,

		"DATABASE_URL": url, "GRANTLINE_SECRET_KEY": sampleSecret, "GRANTLINE_API_KEY": sampleAPIKey,
	})
	business, err := server.DB.GetFirstBusiness(t.Context())
	server.Must(err)
	caller := domain.Caller{
		BusinessID: business.ID, Actor: domain.Actor{Kind: domain.ActorMerchant, Name: "owner@example.com"},
	}
	return &apptest.Env{Server: server, Business: business, APIKey: sampleAPIKey, Caller: caller}
}

func fillShop(e *apptest.Env) {
	files := e.Entitlement(domain.TypeDigitalFiles, "Handbook", `{}`)
	e.File(files, "handbook.txt", "Sample content")
	pro := e.Product("Pro", files, e.Entitlement(domain.TypeFeatureFlag, "Reports", `{"feature_id": "reports"}`))
	studio := e.Product("Studio",
		e.Entitlement(domain.TypeLicenseKey, "Key", `{"fulfillment_mode": "manual", "activations_limit": 1}`))
	e.Link(pro, domain.ProviderDodo, "sample_pro")

	grant := e.Buy("ada@example.com", "pay_key", studio)[0]
	e.Call("POST", "/grants/"+grant.ID+"/license-key",
		apptest.JSON{"key": sampleLicense, "activations_limit": 1}).Want(200)
	e.Call("POST", "/licenses/activate", apptest.JSON{"license_key": sampleLicense, "name": "Sample laptop"}).
		WantText("Sample laptop")
	e.Buy("ben@example.com", "pay_refunded", pro)
	e.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_refunded"})
	e.SendDodo(e.DodoSource(), "evt_1", apptest.DodoEvent("subscription.active", e.Now(),
		apptest.Subscription("sub_1", "sample_pro", "active", 1))).Want(200)
	e.Drain()
	e.Call("POST", "/webhooks", apptest.JSON{"url": "https://example.com/hook", "disabled": true}).Want(200)
}

// checkShop uses the old rows through today's service.
func checkShop(e *apptest.Env) {
	validate := func() apptest.Response {
		return e.Call("POST", "/licenses/validate", apptest.JSON{"license_key": sampleLicense})
	}
	validate().WantValues("valid", "true")
	e.Call("POST", "/licenses/activate", apptest.JSON{"license_key": sampleLicense, "name": "One too many"}).Want(422)
	e.Call("GET", "/webhooks/"+e.Call("GET", "/webhooks", nil).String("data.0.id")+"/secret", nil).WantText("whsec_")
	if tallied := e.Count("(SELECT sum(grants) FROM (SELECT grants FROM grant_changes UNION ALL SELECT grants FROM grant_totals) t) s WHERE sum = 5"); tallied != 1 {
		e.T.Error("the totals leave out old grants")
	}
	if e.Count("(SELECT sum(amount) FROM (TABLE access_changes UNION ALL TABLE access_totals) t) s WHERE sum = $1",
		e.Count("access")) != 1 {
		e.T.Error("the totals leave out old access")
	}
	if e.Count("customer_terms WHERE term LIKE 'ada%'") == 0 {
		e.T.Error("search leaves out old customers")
	}

	e.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_key"})
	validate().WantValues("valid", "false")
	hook := e.Call("GET", "/sources", nil).String("items.0.url")
	e.SendDodo(hook, "evt_2", apptest.DodoEvent("subscription.on_hold", e.Now().AddDate(0, 0, 1),
		apptest.Subscription("sub_1", "sample_pro", "on_hold", 1))).Want(200)
	e.Drain()
	e.WantGrants("Key Revoked refund", "Handbook Revoked refund", "Reports Revoked refund",
		"Handbook Revoked subscription_on_hold", "Reports Revoked subscription_on_hold")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// at returns an empty database at a version of the schema, and its tables but for River's.
func at(t *testing.T, schema int64) (url string, db *store.DB, tables []store.Table) {
	url = testdb.Empty(t)
	db = open(t, url)
	must(t, migrations.ApplyUpTo(t.Context(), db.Pool, migrations.Version{
		Schema: schema, Jobs: migrations.Latest().Jobs,
	}))
	must(t, db.ReadDump(t.Context(), func(dump store.Dump) error {
		all, err := dump.Tables(t.Context())
		for _, table := range all {
			if !strings.HasPrefix(table.Name, "river_") {
				tables = append(tables, table)
			}
		}
		return err
	}))
	return url, db, tables
}

// inserts writes out the rows of a table, with the given columns only.
func inserts(t *testing.T, db *store.DB, table store.Table) string {
	columns := `"` + strings.Join(table.Columns, `", "`) + `"`
	query := fmt.Sprintf(`SELECT coalesce(string_agg(line, E',\n' ORDER BY line), '') FROM (SELECT format('(%%L%s)', %s) AS line FROM %s) lines`,
		strings.Repeat(", %L", len(table.Columns)-1), columns, table.Name)
	var rows string
	must(t, db.Pool.QueryRow(t.Context(), query).Scan(&rows))
	if rows == "" {
		return ""
	}
	return fmt.Sprintf("INSERT INTO %s (%s) OVERRIDING SYSTEM VALUE VALUES\n%s;\n", table.Name, columns, rows)
}

func TestAPopulatedDatabaseOfEachEarlierVersionIsUpgradedAndRestored(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.sql")
	if len(paths) == 0 {
		t.Fatal("testdata has no database")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			schema, err := strconv.ParseInt(strings.TrimSuffix(filepath.Base(path), ".sql"), 10, 64)
			must(t, err)
			rows, err := os.ReadFile(path)
			must(t, err)
			url, db, tables := at(t, schema)
			_, err = db.Pool.Exec(t.Context(), "SET LOCAL session_replication_role = replica;"+string(rows)+
				"SELECT setval(pg_get_serial_sequence('history', 'id'), max(id)) FROM history")
			must(t, err)
			before := map[string]string{}
			for _, table := range tables {
				before[table.Name] = inserts(t, db, table)
			}

			restored := backUpAndRestore(t, url)

			must(t, migrations.Apply(t.Context(), db.Pool))
			// A migration that means to rewrite old values earns its table an exception here.
			for _, table := range tables {
				if after := inserts(t, db, table); after != before[table.Name] {
					t.Errorf("the upgrade changed\n%s\nto\n%s", before[table.Name], after)
				}
			}
			checkShop(startShop(t, url))
			checkShop(startShop(t, restored))
		})
	}
}

// backUpAndRestore takes a backup of a database as it is, and returns another that was restored from it.
func backUpAndRestore(t *testing.T, url string) (restored string) {
	settingsFor := func(url string) config.Config {
		settings := apptest.Settings{
			"DATABASE_URL": url, "GRANTLINE_SECRET_KEY": sampleSecret, "GRANTLINE_DATA_DIR": t.TempDir(),
		}
		cfg, err := app.ParseSettings(nil, func(name string) string { return settings[name] })
		must(t, err)
		return cfg
	}
	path, quiet := filepath.Join(t.TempDir(), "backup.zip"), slog.New(slog.DiscardHandler)
	made, err := app.Backup(t.Context(), settingsFor(url), quiet, path)
	must(t, err)
	if name := fmt.Sprintf("%05d.sql", made.Version.Schema); name != filepath.Base(t.Name()) {
		t.Fatalf("the backup is of the schema of %s", name)
	}
	archive, err := backup.Open(path)
	must(t, err)
	defer archive.Close()
	restored = testdb.Empty(t)
	_, err = app.Restore(t.Context(), settingsFor(restored), quiet, archive)
	must(t, err)
	return restored
}

func TestFreeze(t *testing.T) {
	if *freeze == 0 {
		t.Skip("it writes to testdata, and runs only with -freeze")
	}
	e := startShop(t, testdb.New(t))
	fillShop(e)
	_, _, tables := at(t, *freeze)
	text := "-- Sample data, written by TestFreeze. Never edit it.\n"
	for _, table := range tables {
		text += inserts(t, e.DB, table)
	}
	must(t, os.WriteFile(fmt.Sprintf("testdata/%05d.sql", *freeze), []byte(text), 0o600))
}
