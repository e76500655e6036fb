package lifecycle_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/store"
)

func column(env *apptest.Env, sql string) []string {
	rows, err := env.DB.Pool.Query(env.T.Context(), sql)
	env.Must(err)
	values, err := pgx.CollectRows(rows, pgx.RowTo[string])
	env.Must(err)
	return values
}

// tablesWith lists the tables that have a text anywhere, also inside bytes.
func tablesWith(env *apptest.Env, text string) []string {
	tables := column(env, "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public' ORDER BY 1")
	return slices.DeleteFunc(tables, func(table string) bool {
		return env.Count(table+" t WHERE t::text ILIKE '%' || $1 || '%' OR t::text LIKE '%' || encode(convert_to($1, 'UTF8'), 'hex') || '%'", text) == 0
	})
}

func TestEveryTableThatNamesACustomerIsMergedAndErased(t *testing.T) {
	t.Parallel()
	// Before adding a table here, handle it in store.MoveCustomer and store.ScrubCustomer.
	handled := []string{
		"access", "bulk_items", "customer_aliases", "customer_links", "customer_terms", "erasure_marks", "erasures",
		"grants", "history", "linked_accounts", "merge_offers", "portal_logins", "purchases", "sign_ins",
	}
	for _, table := range column(apptest.Start(t), `SELECT table_name::text FROM information_schema.columns
		WHERE table_schema = 'public' AND (column_name LIKE '%customer_id%' OR column_name = 'owner_id')`) {
		if !slices.Contains(handled, table) {
			t.Errorf("%s names a customer, and merging and erasing do not know of it", table)
		}
	}
}

func TestErasureLeavesNothingOfThePersonAndLaterEventsBringNothingBack(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	ctx, hook := t.Context(), env.DodoSource()
	product := env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
	env.Link(product, domain.ProviderDodo, "pdt_pro")
	person := apptest.JSON{"customer_id": "cus_hush_at_dodo", "email": "hush@example.com", "name": "Sample hush"}
	send := func(kind string, at time.Time, data apptest.JSON) {
		data["customer"], data["created_at"] = person, at
		env.SendDodo(hook, domain.NewID("msg_"), apptest.DodoEvent(kind, at, data))
		env.Drain()
	}
	bought := env.Now()
	send("subscription.active", bought, apptest.Subscription("sub_1", "pdt_pro", "active", 1))
	send("payment.succeeded", bought, apptest.Payment("pay_waiting", "pdt_unlinked", 1))
	send("sample.unknown", bought, apptest.JSON{})
	grant, twin := env.Grants()[0], env.Buy("hush.too@example.com", "pay_twin", product)[0]
	env.Buy("bystander@example.com", "pay_bystander", product)
	env.Customer("hush.too@example.com")
	env.Drain()
	env.Must(env.Lifecycle.MergeCustomers(ctx, env.Caller, twin.CustomerID, grant.CustomerID))
	if got := tablesWith(env, twin.CustomerID); !slices.Equal(got, []string{"customer_aliases"}) {
		t.Errorf("the merged customer's id is still in %v", got)
	}

	env.Customer("hush@example.com")
	env.Call("POST", "/licenses/activate", apptest.JSON{"license_key": grant.Key.Text, "name": "hush laptop"}).
		Want(http.StatusCreated)
	ledger, err := env.Lifecycle.IssueAccess(ctx, env.Caller, lifecycle.Issue{
		CustomerID: grant.CustomerID, ProductID: product, Origin: domain.OriginAPI, IdempotencyKey: "hush-key",
		Terms: domain.LineTerms{Metadata: domain.Metadata{"who": []byte(`"hush"`)}},
	})
	env.Must(err)
	_, err = env.Lifecycle.SuspendAccess(ctx, env.Caller, ledger.Access[0].ID, "hush asked")
	env.Must(err)
	give := func() apptest.Response {
		body := apptest.JSON{"customer_id": grant.CustomerID, "entitlement_id": grant.EntitlementID}
		return env.CallWith(env.APIKey, "POST", "/grants", body, "Idempotency-Key", "sample")
	}
	give().WantText(grant.CustomerID)
	env.Drain()

	env.Must(env.Lifecycle.EraseCustomer(ctx, env.Caller, grant.CustomerID))
	env.Drain()
	wantErased := func(when string) {
		t.Helper()
		if got := tablesWith(env, "hush"); len(got) > 0 {
			t.Errorf("%s, the person is still in %v", when, got)
		}
		env.WantGrants("Key Revoked manual", "Key Revoked manual", "Key Delivered", "Key Revoked manual",
			"Key Revoked manual")
	}
	wantErased("after the erasure")
	give().Want(http.StatusConflict).WantText("IDEMPOTENT_ANSWER_LOST")
	env.Call("PATCH", "/customers/"+grant.CustomerID, apptest.JSON{"name": "hush"}).Want(http.StatusConflict)
	env.Call("POST", "/grants", apptest.JSON{"customer_id": twin.CustomerID, "entitlement_id": grant.EntitlementID}).
		Want(http.StatusConflict)
	if !slices.Contains(tablesWith(env, "bystander@"), "events") ||
		env.Count("erasures WHERE finished_at IS NOT NULL AND traces IS NULL") != 1 {
		t.Error("another customer's event was cleared, or the erasure did not finish")
	}

	env.Advance(time.Minute)
	renewal := apptest.Payment("pay_renewal", "pdt_pro", 1)
	renewal["subscription_id"] = "sub_1"
	send("payment.succeeded", env.Now(), renewal)
	send("subscription.active", env.Now(), apptest.Subscription("sub_1", "pdt_pro", "active", 2))
	send("payment.succeeded", bought, apptest.Payment("pay_late_copy", "pdt_pro", 1))
	send("refund.succeeded", env.Now(), apptest.JSON{"payment_id": "pay_unheard_of"})
	send("sample.unknown", env.Now(), apptest.JSON{})
	env.Link(product, domain.ProviderDodo, "pdt_pro", "pdt_unlinked")
	env.Drain()
	wantErased("after later events")

	send("payment.succeeded", env.Now(), apptest.Payment("pay_anew", "pdt_pro", 1))
	if again := env.Grants()[5]; again.Status != domain.GrantDelivered || again.CustomerID == grant.CustomerID {
		t.Errorf("a new purchase should be delivered to a new customer: %+v", again.Grant)
	}
}

func TestPurchasesDuringAMergeAllReachTheKeptCustomer(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	product := env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
	gone, kept := env.Buy(apptest.Buyer, "pay_gone", product)[0], env.Buy("kept@example.com", "pay_kept", product)[0]
	var all sync.WaitGroup
	for i := range 20 {
		all.Go(func() { env.Event("payment.succeeded", apptest.Payment(fmt.Sprint("pay_", i), product, 1)) })
		if i == 8 {
			all.Go(func() {
				env.Must(env.Lifecycle.MergeCustomers(t.Context(), env.Caller, gone.CustomerID, kept.CustomerID))
			})
		}
	}
	all.Wait()
	if got := env.Count("grants WHERE customer_id = $1", kept.CustomerID); got != 22 || env.Count("customers") != 1 {
		t.Errorf("the kept customer has %d of 22 grants, among %d customers", got, env.Count("customers"))
	}
}

func TestTalliesAgreeWithTheGrantsFoldedOrNot(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	ctx, key := t.Context(), env.Entitlement(domain.TypeLicenseKey, "Key", `{}`)
	product := env.Product("Pro", key,
		env.Entitlement(domain.TypeLicenseKey, "Manual", `{"fulfillment_mode": "manual"}`))
	check := func(wantDays string) {
		t.Helper()
		for range 2 {
			for _, entitlementID := range []string{"", key} {
				totals, err := env.DB.CountGrants(ctx, env.Business.ID,
					store.GrantFilter{EntitlementID: entitlementID}, env.Now())
				env.Must(err)
				for _, status := range domain.GrantStatuses() {
					want := slices.DeleteFunc(env.Grants(), func(h domain.GrantDetails) bool {
						return h.Status != status || !strings.HasPrefix(h.EntitlementID, entitlementID)
					})
					listed, err := env.DB.ListGrants(ctx, env.Business.ID,
						store.GrantFilter{EntitlementID: entitlementID,
							Status: status}, env.Now(), store.Page{Limit: 50})
					env.Must(err)
					if totals[status] != int64(len(want)) || len(listed) != len(want) {
						t.Errorf("%d are %s, %d were counted and %d listed", len(want), status, totals[status],
							len(listed))
					}
				}
			}
			days, err := env.DB.GrantDays(ctx, env.Business.ID, env.Now(), 30)
			env.Must(err)
			var delivered, revoked int64
			for _, day := range days {
				delivered, revoked = delivered+day.Delivered, revoked+day.Revoked
			}
			if got := fmt.Sprint(delivered, revoked); got != wantDays {
				t.Errorf("the days add up to %s, want %s", got, wantDays)
			}
			env.Must(env.DB.UpdateTotals(ctx))
		}
	}
	grant := env.Buy(apptest.Buyer, "pay_1", product)[0]
	env.Buy(apptest.Buyer, "pay_2", product)
	env.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_2"})
	check("2 2")
	_, err := env.Lifecycle.ExtendAccess(ctx, env.Caller, grant.AccessID, new(env.Now().Add(48*time.Hour)), nil)
	env.Must(err)
	env.Advance(72 * time.Hour)
	check("2 4")
	_, err = env.Lifecycle.ApplyDeadlines(ctx, env.Business.ID, grant.PurchaseID)
	env.Must(err)
	check("2 4")
	env.Advance(31 * 24 * time.Hour)
	check("0 0")
}
