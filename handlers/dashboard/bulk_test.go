package dashboard_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/store"
)

func TestApplyingAProductTwiceGivesTheLiveBuyerEachThingOnce(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	owner, files := env.Merchant(), env.Entitlement(domain.TypeDigitalFiles, "Handbook", apptest.FilesByLink)
	product := env.Product("Pro", files)
	env.Buy("live@example.com", "pay_1", product)
	env.Buy("refunded@example.com", "pay_2", product)
	env.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_2"})
	mails := len(env.Mails())

	env.File(files, "appendix.txt", "sample")
	key := env.Entitlement(domain.TypeLicenseKey, "Key", `{}`)
	env.EditProduct(product, catalog.ProductPatch{EntitlementIDs: &[]string{files, key}})
	count := func() apptest.Page { return owner.Post("/dashboard/products/" + product + "/apply") }
	first, second := count().See("1 purchase of 1 customer", "live@example.com", "Key", "1 purchase will get it").
		SeeNo("refunded@"), count()
	env.Drain()
	env.WantGrants("Handbook Delivered", "Handbook Revoked refund")

	for _, path := range []string{first.Path, first.Path, second.Path} {
		owner.Post(path + "/start")
		env.Drain()
	}
	owner.Open(first.Path).See("1 of 1 purchase", "Done", "1 changed")
	owner.Open(second.Path).See("Done", "1 no longer needed it")
	count().See("Nothing to do")
	env.WantGrants("Handbook Delivered", "Handbook Revoked refund", "Key Delivered")
	if grants := env.Grants(); len(grants[0].Files) != 1 || len(grants[1].Files) != 0 || len(env.Mails()) != mails+1 ||
		env.LastMail().To != "live@example.com" {
		t.Errorf("the buyers have %d and %d files, after %d more e-mails", len(grants[0].Files), len(grants[1].Files),
			len(env.Mails())-mails)
	}

	env.Must(env.Catalog.DeleteEntitlement(t.Context(), env.Caller, key))
	stale := count().See("1 purchase will lose it")
	env.EditProduct(product, catalog.ProductPatch{Name: domain.Set("Pro 2")})
	owner.Post(stale.Path + "/start").See("was edited after this count")
	stale = count()
	env.Advance(2 * time.Hour)
	owner.Post(stale.Path + "/start").See("more than an hour old")
	owner.Post(count().Path + "/start")
	env.Drain()
	env.WantGrants("Handbook Delivered", "Handbook Revoked refund", "Key Revoked entitlement_removed")
}

func TestSelectionReachesOnlyWhatWasCounted(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	owner, other := env.Merchant(), env.NewBusiness("Other Studio")
	theirs := other.Buy("ann@example.com", "pay_1",
		other.Product("Pro", other.Entitlement(domain.TypeLicenseKey, "Key", `{}`)))[0]
	product := env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
	ann, bob := env.Buy("ann@example.com", "pay_1", product)[0], env.Buy("bob@example.com", "pay_2", product)[0]
	env.Buy("cat@example.com", "pay_3", product)
	owner.Open("/dashboard/bulk").See("No bulk actions yet")
	owner.Post("/dashboard/bulk", "kind", "revoke").See("Tick at least one grant")
	owner.Post("/dashboard/bulk", "kind", "retry", "scope", "all").See("None of those grants has failed")

	env.Exec("UPDATE grants SET status = 'Failed' WHERE id = $1", bob.ID)
	owner.Post(owner.Post("/dashboard/bulk", "kind", "retry", "scope", "all").
		See("Retry 1 grant", "bob@example.com").Path + "/start")
	owner.Post(owner.Post("/dashboard/bulk", "kind", "revoke", "grant_ids", ann.ID, "grant_ids", theirs.ID).
		See("Revoke 1 grant").Path + "/start")
	matching := owner.Post("/dashboard/bulk", "kind", "revoke", "scope", "all", "q", "cat").See("Revoke 1 grant")
	env.Buy("cat@example.com", "pay_4", product)
	owner.Post(matching.Path + "/start")
	env.Drain()
	env.WantGrants("Key Revoked manual", "Key Delivered", "Key Revoked manual", "Key Delivered")
	other.WantGrants("Key Delivered")
	if named := env.Count("history WHERE step = 'grant.revoked' AND actor_name = $1", env.Owner); named != 2 {
		t.Errorf("%d revocations name who started them", named)
	}
}

func TestLongBulkActionsGoOnFromWhereTheyWere(t *testing.T) {
	t.Parallel()
	env, ctx := apptest.Start(t), t.Context()
	env.ExpectFailure("violates check constraint")
	product := env.Product("Pro")
	cart := apptest.Payment("pay_0", product, 1)
	const purchases = 505
	for i := range purchases {
		cart["payment_id"] = fmt.Sprint("pay_", i)
		env.Event("payment.succeeded", cart)
	}
	env.EditProduct(product, catalog.ProductPatch{BundledProductIDs: &[]string{env.Product("Extra")}})
	id, err := env.Lifecycle.CountProductHolders(ctx, env.Caller, product)
	env.Must(err)
	env.Drain()
	want := func(status domain.BulkStatus, handled int) {
		t.Helper()
		action, err := env.DB.GetBulkAction(ctx, env.Business.ID, id)
		env.Must(err)
		if added := env.Count("access WHERE parent_id <> ''"); action.Status != status || action.Total != purchases ||
			int(action.Changed) != handled || added != handled {
			t.Fatalf("%+v has added %d, want it %s at %d", action, added, status, handled)
		}
	}
	want(domain.BulkReady, 0)

	// The database fails partway through the second batch.
	env.Exec("ALTER TABLE bulk_actions ADD CONSTRAINT outage CHECK (handled <= 70)")
	env.Must(env.Lifecycle.StartBulk(ctx, env.Caller, id))
	env.Drain()
	want(domain.BulkRunning, 70)
	env.Exec("ALTER TABLE bulk_actions DROP CONSTRAINT outage, ADD CONSTRAINT outage CHECK (handled <= 120)")
	env.RunJobsNow("advance_bulk_action")
	want(domain.BulkRunning, 120)
	env.Must(env.Lifecycle.StopBulk(ctx, env.Caller, id))
	env.Exec("ALTER TABLE bulk_actions DROP CONSTRAINT outage")
	env.RunJobsNow("advance_bulk_action")
	want(domain.BulkStopped, 120)
}

func TestNothingIsPlayedInLiveMode(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	owner, product := env.Merchant(), env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
	sale := "/dashboard/test/" + env.Buy(apptest.Buyer, "pay_1", product)[0].PurchaseID
	for _, path := range []string{"/dashboard/test", "/dashboard/test/samples", sale, sale + "/portal"} {
		owner.Post(path, "product_id", product, "email", apptest.Buyer, "scene", string(domain.TestEventRefund)).
			Is(http.StatusForbidden).See("only in test mode")
	}
	owner.Post("/dashboard/mode", "mode", "test").See("This is not your live data")
	owner.Post(sale, "scene", string(domain.TestEventRefund)).Is(http.StatusNotFound)
	owner.Post("/dashboard/test/samples")
	owner.Post("/dashboard/test/samples")
	page := owner.Post("/dashboard/test", "product_id", product, "email", "nobody").Is(http.StatusUnprocessableEntity)
	if !strings.Contains(page.Problem("product_id"), "test products") || page.Problem("email") == "" {
		t.Errorf("a live product is answered with %s", page.Words())
	}
	env.WantGrants("Key Delivered")
	if samples, err := env.DB.ListProducts(t.Context(), env.Twin().Business.ID, store.ProductFilter{},
		store.Page{}); err != nil || len(samples) != 2 {
		t.Errorf("there are %d samples: %v", len(samples), err)
	}
}

func TestBulkActionCountsAndLogsARefusedItem(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	env.Buy(apptest.Buyer, "pay_1", env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`)))
	owner := env.Merchant()
	action := owner.Post("/dashboard/bulk", "kind", "revoke", "scope", "all").Path
	env.Exec("UPDATE bulk_items SET subject_id = 'entg_unknown'")
	owner.Post(action + "/start")
	env.Drain()
	owner.Open(action).See("Done, with errors", "1 could not be changed").SeeNo("no longer needed")
	if !strings.Contains(env.Log(), "entg_unknown") {
		t.Error("the refusal is not logged")
	}
}
