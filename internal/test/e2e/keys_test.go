//go:build slow

package e2e_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestMerchantRefillsAPoolAndLooksAfterAKey(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	entitlement := env.Entitlement(domain.TypeLicenseKey, "Game key", `{"fulfillment_mode": "pool"}`)
	grant := env.Buy(apptest.Buyer, "pay_1", env.Product("Sample Game", entitlement))[0]
	grantPage := env.URL + "/dashboard/grants/" + grant.ID

	b := signIn(t, env)
	b.Open(grantPage)
	b.See("The pool has run out")
	b.Click("Add keys")
	b.See("1 grant waiting for a key")
	b.Fill("Keys", "SAMPLE-ONE\nSAMPLE-ONE")
	b.Click("Add to the pool")
	b.See("Nothing was added", "line 2")
	b.Audit("pool-form")
	b.Fill("Keys", "SAMPLE-ONE")
	b.Click("Add to the pool")
	b.See("1 key added")
	env.LastMail().Find("SAMPLE-ONE")
	b.Click("Add keys")
	b.Upload("keys.csv", []byte("\ufeffLicense key\r\nSAMPLE-TWO\r\n\"SAMPLE-THREE\"\r\n"))
	b.Click("Add to the pool")
	b.See("2 keys added", "2 keys left")
	b.Audit("pool")

	env.Call("POST", "/licenses/activate", apptest.JSON{"license_key": "SAMPLE-ONE", "name": "Sample desktop"}).
		Want(http.StatusCreated)
	b.Open(grantPage)
	b.Click("Change the limit or expiry")
	b.Fill("Activation limit", "many")
	b.Click("Save terms")
	b.See("Enter a whole number")
	b.Audit("key-terms")
	b.Fill("Activation limit", "4")
	b.Click("Save terms")
	b.See("1 of 4 devices")
	b.Click("Rotate key")
	b.See("Rotate the key of "+apptest.Buyer, "stop working at once on 1 device")
	b.Audit("key-rotate")
	b.Click("Also deactivate its devices")
	b.Fill("New key", "sample-one")
	b.Click("Rotate key")
	b.See("must differ from the present one")
	b.Audit("key-rotate-refused")
	b.Fill("New key", "")
	b.Click("Rotate key")
	b.See("The key is replaced", "Key replaced", "0 of 4 devices")
	env.LastMail().Find("SAMPLE-TWO\nYour old key stopped working on")

	merchant, terms := env.Merchant(), "/dashboard/grants/"+grant.ID+"/key-terms"
	if page := merchant.Post(terms, "expires_at", "2099-12-31").
		See("31 Dec 2099"); page.Typed("expires_at") != "2099-12-31" {
		t.Errorf("the form shows %q", page.Typed("expires_at"))
	}
	merchant.Post(terms).See("Never")

	b.Open(env.URL + "/dashboard/entitlements/" + entitlement)
	b.Confirm("Empty the pool")
	b.See("1 key removed", "0 keys left")
}

func TestMerchantPreviewsImportsAndExports(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	env.Product("Sample Suite", env.Entitlement(domain.TypeLicenseKey, "Suite key", `{}`))
	file := []byte("Email;Name;Product;License key;Expires;Notes\r\nada@example.com;Ren\xe9e Sample;Sample Suite;OLD-1234-ABCD-5678;31.12.2099;\r\n" +
		"bo@example.com;;Sample Suite;;01/02/2099;\r\ncy@example.com;;;;;\r\n")

	b := signIn(t, env)
	b.Click("Import and export")
	b.See("No imports yet")
	b.Click("Preview")
	b.See("Choose a CSV file")
	b.Upload("buyers.csv", file)
	b.Click("Preview")
	b.See("Renée Sample", "Until 31 Dec 2099", "is ambiguous", "1 column not read")
	b.SeeNo("OLD-1234-ABCD")
	b.Audit("import-preview")
	b.Confirm("Discard")
	b.See("The file is discarded", "No imports yet")

	b.Select("Dates like", "Day first")
	b.Upload("buyers.csv", file)
	b.Click("Preview")
	b.See("Until 1 Feb 2099")
	// Holding the lock of imports keeps this one running while the page is looked at.
	lock, err := env.DB.Lock(t.Context(), "import "+env.Business.ID)
	env.Must(err)
	func() {
		defer lock.Release(t.Context())
		b.Click("Import 3 rows")
		b.See("0 of 3 rows")
		b.Audit("import-running")
	}()
	b.See("The import has finished")
	b.Audit("import-done")
	if len(env.Mails()) != 0 || len(env.Grants()) != 2 {
		t.Errorf("%d e-mails and %d grants", len(env.Mails()), len(env.Grants()))
	}

	b.Open(env.URL + "/dashboard/imports")
	b.Upload("later.csv", []byte("email,product\ndee@example.com,Sample Suite\n"))
	b.Click("Preview")
	// The database refuses its row, which keeps this one running until it is stopped.
	env.ExpectFailure("violates check constraint")
	env.Exec("ALTER TABLE purchases ADD CONSTRAINT outage CHECK (false) NOT VALID")
	b.Click("Import 1 row")
	b.Click("Stop")
	b.AwaitUpdate()
	b.Click(b.Text("dialog[open] .destructive"))
	b.See("Stopped", "It stopped after 0 rows")
	b.Audit("import-stopped")

	b.Open(env.URL + "/dashboard/imports")
	b.Audit("imports")
	export := b.Download("Download access", "access-"+env.Now().Format("2006-01-02")+".csv")
	if !strings.Contains(string(export),
		"ada@example.com,Renée Sample,Sample Suite,OLD-1234-ABCD-5678,2099-12-31T23:59:59Z") {
		t.Errorf("the export is %s", export)
	}
}
