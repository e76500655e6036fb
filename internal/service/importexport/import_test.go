package importexport_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/importexport"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type shop struct {
	*apptest.Env
	pro, course string
}

func stock(e *apptest.Env) shop {
	flag := e.Entitlement(domain.TypeFeatureFlag, "Lessons", `{"feature_id": "lessons"}`)
	return shop{e, e.Product("Pro", e.Entitlement(domain.TypeLicenseKey, "Key", `{"activations_limit": 2}`)),
		e.Product("Course", flag)}
}

func open(t *testing.T) shop {
	t.Parallel()
	return stock(apptest.Start(t))
}

// bring imports a file, and fails the test unless that many rows were imported, skipped and failed.
func (s shop) bring(query, file string, imported, skipped, failed int) apptest.Response {
	s.T.Helper()
	counts := []string{"imported", fmt.Sprint(imported), "skipped", fmt.Sprint(skipped), "failed", fmt.Sprint(failed)}
	s.Call("POST", "/imports?dry_run=true"+query, file).Want(http.StatusOK).WantValues(counts...)
	id := s.Call("POST", "/imports?"+query, file).Want(http.StatusAccepted).String("id")
	s.Drain()
	return s.Call("GET", "/imports/"+id, nil).WantValues("status", `"done"`).WantValues(counts...)
}

func (s shop) wantVerdicts(pairs ...string) {
	s.T.Helper()
	for i := 0; i < len(pairs); i += 2 {
		answer := s.Call("POST", "/licenses/validate", apptest.JSON{"license_key": pairs[i]}).Want(http.StatusOK)
		if answer.Get("reason").String() != pairs[i+1] {
			s.T.Errorf("%s validates as %s, want the reason %q", pairs[i], answer.Body, pairs[i+1])
		}
	}
}

func manyRows(n int) string {
	file := []string{"email,product,key"}
	for i := range n {
		file = append(file, fmt.Sprintf("buyer%d@example.com,Pro,SAMPLE-%06d", i, i))
	}
	return strings.Join(file, "\n")
}

func TestAnotherVendorsKeysImportedTwiceValidateUnchangedOnceEach(t *testing.T) {
	s := open(t)
	const file = `email,name,product,key,expires_at,activations_limit,quantity
ada@example.com,Sample Buyer,pro,38b1460a-5104-4067-a91d-77b872934d51,2099-12-31,5,
ADA@example.com,,Pro,key/eyJhIjoxfQ==.Zm9v,,,
bo@example.com,,Pro,,,,3
bo@example.com,,Course,NO-KEY-ENTITLEMENT,,,
cy@example.com,,Course,,31 Dec 2099,,
cy@example.com,,Course,,31 Dec 2099,,
di@example.com,Sample Reader,,,,,
`
	s.bring("", file, 6, 1, 0)
	s.bring("", file, 0, 7, 0)
	s.wantVerdicts("38b1460a-5104-4067-a91d-77b872934d51", "", "key/eyJhIjoxfQ==.Zm9v", "", "NO-KEY-ENTITLEMENT", "")
	if got := fmt.Sprint(s.Count("customers"), s.Count("access"), s.Count("license_keys"), len(s.Mails()),
		s.Count("import_batches")); got != "4 5 6 0 0" {
		t.Errorf("customers, access, keys, e-mails and batches are %s", got)
	}
	first := s.Grants()[0]
	s.Call("GET", "/license_keys/"+first.KeyID, nil).
		WantValues("activations_limit", "5", "expires_at", `"2099-12-31T23:59:59Z"`, "source", `"import"`)
	s.Call("GET", "/license_keys/"+s.Grants()[1].KeyID, nil).WantValues("activations_limit", "null")
	s.Call("GET", "/license_keys/"+s.Grants()[2].KeyID, nil).WantValues("activations_limit", "2")

	// Neither a rotation nor a revocation is undone by the same file.
	s.Call("POST", "/license_keys/"+first.KeyID+"/rotate", nil).Want(http.StatusOK)
	s.Call("POST", "/v1/entitlements/"+s.Grants()[2].AccessID+"/revoke", nil).Want(http.StatusOK)
	s.bring("", file, 0, 7, 0)
	s.wantVerdicts("38b1460a-5104-4067-a91d-77b872934d51", "not_found")
}

func TestErrorsNameTheirLineAndSpareTheOtherRows(t *testing.T) {
	s := open(t)
	taken := s.Buy("other@example.com", "pay_1", s.pro)[0].Key.Text
	s.Drain()
	file := "Customers, March\n\nE-mail,Product,License key,Expires,Notes\n" + `good@example.com,Pro,GOOD,,"two
lines"
not an address,Pro,,,
a@example.com,Unknown,,,
b@example.com,Pro,GOOD,,
c@example.com,Pro,` + taken + `,,
d@example.com,Pro,,01/02/2099,
e@example.com,,ORPHAN,,
f@example.com,Pro,1.23457E+15,,
g@example.com,Pro,,,,surplus
`
	report := s.bring("&send_email=true", file, 1, 0, 8).
		WantValues("errors.#.line", "[6,7,8,9,10,11,12,13]", "ignored_columns", `["Notes"]`)
	for i, cause := range []string{"e-mail address", "No product is named", "Line 4 has the same key", "in use",
		"1 February or 2 January", "needs one", "rounded", "more cells"} {
		if message := report.String(fmt.Sprintf("errors.%d.message", i)); !strings.Contains(message, cause) {
			t.Errorf("error %d is %q, want %q in it", i, message, cause)
		}
	}
	s.LastMail().Find("GOOD")
	if len(s.Mails()) != 2 || s.Count("customers") != 2 {
		t.Errorf("%d e-mails and %d customers", len(s.Mails()), s.Count("customers"))
	}
	s.bring("&date_order=mdy", file, 1, 1, 7)
	if s.Count("access WHERE expires_at = '2099-01-02T23:59:59Z'") != 1 {
		t.Error("the date was not read month first")
	}

	before := s.Count("imports")
	s.Call("POST", "/imports", "name,product\nSample,Pro").Want(http.StatusUnprocessableEntity).
		WantText("no header row")
	s.Call("POST", "/imports", manyRows(600)+"\nx@example.com,\"Pro,\ny@example.com,Pro,").
		Want(http.StatusUnprocessableEntity).WantText("Line 602", "not closed")
	if s.Count("imports") != before || s.Count("import_batches") != 0 {
		t.Error("a refused file left something behind")
	}
}

func TestWhatHadEndedElsewhereStaysEnded(t *testing.T) {
	s := open(t)
	s.bring("", `email,product,key,expires_at,status
a@example.com,Pro,PAST,2020-01-31,
a@example.com,Pro,SAID-SO,,Expired
a@example.com,Pro,REFUNDED,,revoked
a@example.com,Pro,HELD,,suspended
a@example.com,Pro,OFF,,disabled
a@example.com,Pro,SOON,`+s.Now().Add(time.Hour).Format(time.RFC3339)+`,
a@example.com,Pro,ODD,,perhaps`, 6, 0, 1)
	s.wantVerdicts("PAST", "expired", "SAID-SO", "expired", "REFUNDED", "revoked", "HELD", "revoked", "OFF", "disabled",
		"SOON", "", "ODD", "not_found")
	s.Call("POST", "/v1/entitlements/"+s.Grants()[3].AccessID+"/reactivate", nil).Want(http.StatusOK)
	s.Advance(2 * time.Hour)
	s.wantVerdicts("HELD", "", "SOON", "expired")
}

func TestAnImportCarriesOnWhereItBrokeOffAndKeepsNoKeyInTheClear(t *testing.T) {
	s := open(t)
	s.ExpectFailure("violates check constraint")
	s.Exec("ALTER TABLE customers ADD CONSTRAINT fault CHECK (email <> 'buyer510@example.com')")
	id := s.Call("POST", "/imports", manyRows(520)).Want(http.StatusAccepted).String("id")
	s.Eventually("the second batch to fail", func() bool {
		return s.Count("river_job WHERE kind = 'run_import' AND errors IS NOT NULL") > 0
	})
	s.Call("GET", "/imports/"+id, nil).WantValues("status", `"running"`, "processed", "500")
	if s.Count("import_batches") != 1 || s.Count("import_batches WHERE position('SAMPLE'::bytea IN sealed) > 0") != 0 {
		t.Error("want one batch left, encrypted")
	}

	// Another copy, which shares only the database, finishes it.
	s.Stop()
	s.Exec("ALTER TABLE customers DROP CONSTRAINT fault")
	s.Server = apptest.StartEmpty(t, apptest.Settings{
		"DATABASE_URL": s.Config.DatabaseURL, "GRANTLINE_DATA_DIR": t.TempDir(), "GRANTLINE_SECRET_KEY": s.secretKey(),
	})
	s.Eventually("the import to finish", func() bool {
		s.RunJobsNow("run_import")
		return s.Call("GET", "/imports/"+id, nil).String("status") == "done"
	})
	s.Call("GET", "/imports/"+id, nil).WantValues("imported", "520", "skipped", "0")
	if s.Count("license_keys") != 520 || s.Count("import_batches") != 0 {
		t.Errorf("%d keys, and %d batches left", s.Count("license_keys"), s.Count("import_batches"))
	}
}

func (s shop) secretKey() string {
	key, err := os.ReadFile(filepath.Join(s.Config.DataDir, "secret.key"))
	s.Must(err)
	return strings.TrimSpace(string(key))
}

func TestOneFileSentThriceAtOnceIsImportedOnce(t *testing.T) {
	s := open(t)
	var senders sync.WaitGroup
	for range 3 {
		senders.Go(func() { s.Call("POST", "/imports", manyRows(40)+"\nplain@example.com,Course,") })
	}
	senders.Wait()
	s.Drain()
	if s.Count("access") != 41 || s.Count("imports WHERE status = 'done' AND failed = 0") != 3 {
		t.Errorf("%d access", s.Count("access"))
	}
}

func TestRowsThatAreNeverImportedDoNotStay(t *testing.T) {
	s := open(t)
	s.ExpectFailure("violates check constraint")
	receive := func() string {
		job, err := s.Transfer.Receive(t.Context(), s.Business.ID,
			importexport.File{Content: strings.NewReader(manyRows(3))})
		s.Must(err)
		return job.ID
	}
	receive()
	s.Advance(25 * time.Hour)
	recent := receive()
	s.Must(s.Transfer.Prune(t.Context()))
	if s.Count("import_batches") != 1 || s.Count("import_batches WHERE import_id = $1", recent) != 1 {
		t.Fatal("want only the recent file kept")
	}

	// One that fails again and again is stopped.
	s.Exec("ALTER TABLE customers ADD CONSTRAINT fault CHECK (false)")
	s.Must(s.Transfer.Start(t.Context(), s.Caller, recent, false))
	s.Eventually("the import to be stopped", func() bool {
		s.Exec("UPDATE river_job SET attempt = 20 WHERE kind = 'run_import' AND state <> 'running'")
		s.RunJobsNow("run_import")
		return s.Call("GET", "/imports/"+recent, nil).String("status") == "failed"
	})
	if s.Count("import_batches") != 0 {
		t.Error("its rows are still there")
	}
}

func TestAnImportTellsWebhooksAndDrawsOnPools(t *testing.T) {
	t.Parallel()
	s := stock(apptest.Start(t, apptest.PrivateWebhooks))
	s.Call("POST", "/webhooks", apptest.JSON{"url": apptest.NewReceiver(t).URL,
		"filter_types": []string{"entitlement_grant.delivered"}}).Want(http.StatusOK)
	pool := s.Entitlement(domain.TypeLicenseKey, "Pooled", `{"fulfillment_mode": "pool"}`)
	s.Product("Game", pool)
	s.Call("POST", "/entitlements/"+pool+"/pool", apptest.JSON{"keys": []string{"POOLED"}}).Want(http.StatusOK)
	s.bring("", "email,product,key\na@example.com,Game,OWN\nb@example.com,Game,\nc@example.com,Game,", 3, 0, 0)
	s.WantGrants("Pooled Delivered", "Pooled Delivered", "Pooled Pending")
	s.wantVerdicts("OWN", "", "POOLED", "")
	if s.Count("webhook_messages") != 2 || len(s.Mails()) != 0 {
		t.Errorf("%d webhooks and %d e-mails", s.Count("webhook_messages"), len(s.Mails()))
	}

	// A refill e-mails only those whose import asked for e-mails.
	s.bring("&send_email=true", "email,product\ntold@example.com,Game", 1, 0, 0)
	s.Call("POST", "/entitlements/"+pool+"/pool", apptest.JSON{"keys": []string{"QUIET", "TOLD"}}).Want(http.StatusOK)
	if mails := s.Mails(); len(mails) != 1 || mails[0].To != "told@example.com" {
		t.Errorf("%d e-mails after the refill, want one", len(mails))
	}
	s.wantVerdicts("QUIET", "", "TOLD", "")
}

func TestARowsSizeIsItsKeysAndLargeRowsAreWrittenInTurn(t *testing.T) {
	s := open(t)
	s.Product("Suite", s.Entitlement(domain.TypeLicenseKey, "A", `{}`), s.Entitlement(domain.TypeLicenseKey, "B", `{}`))
	const file = `email,product,quantity
a@example.com,Suite,500
b@example.com,Suite,501
c@example.com,Suite,500
d@example.com,Suite,1`
	s.bring("", file, 3, 0, 1).WantText("1002 license keys")
	if keys, purchases := s.Count("license_keys"), s.Count("purchases"); keys != 2002 || purchases != 3 {
		t.Errorf("%d keys of %d purchases", keys, purchases)
	}
}
