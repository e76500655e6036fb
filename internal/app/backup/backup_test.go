package backup_test

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/app/backup"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/files"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/store"
)

func TestMain(m *testing.M) { testdb.Main(m) }

var quiet = slog.New(slog.DiscardHandler)

type shop struct {
	*apptest.Env
	productID, filesID string
	file               domain.File
}

func openShop(t *testing.T, settings ...apptest.Settings) shop {
	s := shop{Env: apptest.Start(t, settings...)}
	s.filesID = s.Entitlement(domain.TypeDigitalFiles, "Tabs\\N and \\. ünïcode", `{"instructions": "one\ntwo\t\\."}`)
	s.file = s.File(s.filesID, "sample.txt", "sample content")
	s.productID = s.Product("Pro", s.filesID, s.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
	s.Buy(apptest.Buyer, "pay_1", s.productID)
	return s
}

func (s shop) backUp() (string, backup.Manifest) {
	s.T.Helper()
	path := filepath.Join(s.T.TempDir(), "backup.zip")
	made, err := app.Backup(s.T.Context(), s.Config, quiet, path)
	s.Must(err)
	return path, made
}

func emptyTarget(t *testing.T) apptest.Settings {
	return apptest.Settings{"DATABASE_URL": testdb.Empty(t), "GRANTLINE_DATA_DIR": t.TempDir()}
}

func restore(t *testing.T, path string, target apptest.Settings) error {
	cfg, err := app.ParseSettings(nil, func(name string) string { return target[name] })
	if err != nil {
		return err
	}
	archive, err := backup.Open(path)
	if err != nil {
		return err
	}
	defer archive.Close()
	_, err = app.Restore(t.Context(), cfg, quiet, archive)
	return err
}

// everything is each table's rows, with the definitions of the constraints and triggers.
func everything(t *testing.T, url string) map[string]string {
	db, err := store.Open(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	queries := map[string]string{
		"constraints": "SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace",
		"triggers":    "SELECT tgname, tgenabled FROM pg_trigger WHERE NOT tgisinternal",
		"tables":      "SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename NOT IN ('schema_versions', 'river_migration')",
	}
	read := func(query string) (text string) {
		if err := db.Pool.QueryRow(t.Context(),
			"SELECT coalesce(string_agg(q::text, ' ' ORDER BY q::text), '') FROM ("+query+") q").
			Scan(&text); err != nil {
			t.Fatal(err)
		}
		return text
	}
	for table := range strings.FieldsSeq(read(queries["tables"])) {
		queries[table] = "SELECT * FROM " + strings.Trim(table, "()")
	}
	for name, query := range queries {
		queries[name] = read(query)
	}
	return queries
}

func TestEveryRowAndFileComesBackFromABucketToDiskAndBack(t *testing.T) {
	bucket, bucketDir := apptest.StartS3(t)
	s := openShop(t, bucket)
	held := s.Grants()
	keyGrant := held[slices.IndexFunc(held, func(h domain.GrantDetails) bool { return h.Type == domain.TypeLicenseKey })]
	fileGrant := held[slices.IndexFunc(held, func(h domain.GrantDetails) bool { return h.Type == domain.TypeDigitalFiles })]
	key := s.Call("GET", "/grants/"+keyGrant.ID, nil).String("license_key.key")
	s.Stop()

	for _, store := range []apptest.Settings{nil, bucket} {
		path, _ := s.backUp()
		s.Must(os.RemoveAll(filepath.Join(bucketDir, s.Business.ID)))
		target := emptyTarget(t)
		maps.Copy(target, store)
		s.Must(restore(t, path, target))
		restored := everything(t, target["DATABASE_URL"])
		for name, want := range everything(t, s.Config.DatabaseURL) {
			if restored[name] != want {
				t.Errorf("%s came back as\n%s\nwant\n%s", name, restored[name], want)
			}
		}

		s.Server = apptest.StartEmpty(t, target)
		s.Call("POST", "/licenses/validate", apptest.JSON{"license_key": key}).WantValues("valid", "true")
		link := s.Call("GET", "/grants/"+fileGrant.ID, nil).String("digital_product_delivery.files.0.download_url")
		s.CallWith("", "GET", link, nil).Want(200).WantText("sample content")
		// New history and jobs take numbers after the old.
		s.Buy(apptest.Buyer, domain.NewID("pay_"), s.productID)
		if s.Count("history") != s.Count("(SELECT DISTINCT id FROM history) ids") {
			t.Error("history's numbers were used twice")
		}
		s.Stop()
	}
}

// overtaken has the service delete a file just as the backup comes to read it.
type overtaken struct {
	files.Store
	once func()
}

func (o overtaken) Open(ctx context.Context, file domain.File) (io.ReadCloser, error) {
	o.once()
	return o.Store.Open(ctx, file)
}

func TestABackupIsOfOneInstantWhileTheServiceWorks(t *testing.T) {
	t.Parallel()
	s := openShop(t)
	s.File(s.filesID, "kept.txt", "kept")
	remove := sync.OnceFunc(func() {
		s.Call("DELETE", "/entitlements/"+s.filesID+"/files/"+s.file.ID, nil)
		s.Eventually("the file to go", func() bool { return s.Count("files") == 1 })
	})
	secret, err := os.ReadFile(filepath.Join(s.Config.DataDir, "secret.key"))
	s.Must(err)
	from := backup.Installation{DB: s.DB, Files: overtaken{s.Files, func() {
		remove()
		s.Buy(apptest.Buyer, domain.NewID("pay_"), s.productID)
	}}}
	path, target := filepath.Join(t.TempDir(), "backup.zip"), emptyTarget(t)
	made, err := from.Save(t.Context(), path, strings.TrimSpace(string(secret)))
	// The first attempt lost its file. The sale made during the second is not in it.
	if err != nil || made.Files != 1 || len(made.Damaged) > 0 || made.Rows["grants"] != 4 || s.Count("grants") != 6 {
		t.Fatalf("got %+v, %v", made, err)
	}
	s.Must(restore(t, path, target))
}

func TestWhatIsRefusedOrReported(t *testing.T) {
	t.Parallel()
	s := openShop(t)
	path, _ := s.backUp()
	whole, err := os.ReadFile(path)
	s.Must(err)

	target := emptyTarget(t)
	for _, content := range []string{"", string(whole[:len(whole)/2]),
		strings.Replace(string(whole), "sample content", "simple content", 1)} {
		s.Must(os.WriteFile(path+".bad", []byte(content), 0o600))
		if err := restore(t, path+".bad", target); err == nil || !strings.Contains(err.Error(), "is damaged") {
			t.Errorf("a damaged archive got %v", err)
		}
	}

	// A restore that fails part-way can be run again, and one that worked cannot.
	obstacle := filepath.Join(target["GRANTLINE_DATA_DIR"], "files")
	s.Must(os.WriteFile(obstacle, nil, 0o600))
	if err := restore(t, path, target); err == nil {
		t.Error("it was restored without its files")
	}
	s.Must(os.Remove(obstacle))
	s.Must(restore(t, path, target))
	other := emptyTarget(t)
	db, err := store.Open(t.Context(), other["DATABASE_URL"])
	s.Must(err)
	defer db.Close()
	_, err = db.Pool.Exec(t.Context(), "CREATE TABLE of_another_program (id int)")
	s.Must(err)
	for _, taken := range []apptest.Settings{target, other} {
		if err := restore(t, path, taken); !errors.Is(err, backup.ErrNotEmpty) {
			t.Errorf("a target that is not empty got %v", err)
		}
	}

	s.Must(s.Files.Delete(t.Context(), s.file))
	path, made := s.backUp()
	if len(made.Damaged) != 1 || !strings.Contains(made.Damaged[0], "sample.txt") {
		t.Errorf("a lost file is reported as %q", made.Damaged)
	}
	s.Must(restore(t, path, emptyTarget(t)))

	s.Exec("INSERT INTO schema_versions (version_id, is_applied) VALUES (99999, true)")
	path, _ = s.backUp()
	if err := restore(t, path, emptyTarget(t)); err == nil || !strings.Contains(err.Error(), "newer Grantline") {
		t.Errorf("a newer backup got %v", err)
	}
}

func TestARestoreEndsEveryLogin(t *testing.T) {
	t.Parallel()
	s := openShop(t)
	s.Merchant()
	s.Customer(apptest.Buyer)
	s.NewVisitor().Post("/dashboard/forgot-password", "email", s.Owner)
	s.Drain()
	path, made := s.backUp()
	target := emptyTarget(t)
	s.Must(restore(t, path, target))
	restored := apptest.StartEmpty(t, target)
	for _, table := range []string{"logins", "portal_logins", "password_resets"} {
		if made.Rows[table] == 0 || restored.Count(table) != 0 {
			t.Errorf("%s had %d rows, and %d were restored", table, made.Rows[table], restored.Count(table))
		}
	}
}
