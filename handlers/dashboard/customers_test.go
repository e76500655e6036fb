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
)

func keyProduct(env *apptest.Env) string {
	return env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
}

func pageOf(customerID string) string { return "/dashboard/customers/" + customerID }

func TestSupport(t *testing.T) {
	t.Parallel()
	apptest.StartEmpty(t).RunEach(t, map[string]func(*testing.T, *apptest.Env){
		"OnePageShowsEachGrantsCauseAndARevokeOutlastsARenewal": func(t *testing.T, env *apptest.Env) {
			subscription := apptest.Subscription("sub_1", keyProduct(env), "active", 1)
			env.Event("subscription.active", subscription)
			flag, key, m := env.Entitlement(domain.TypeFeatureFlag, "Beta",
				`{"feature_id": "beta"}`), env.Grants()[0], env.Merchant()
			here := m.Post("/dashboard/search", "q", "BUYER@example.com").Path
			for range 2 {
				m.Post(here+"/grant", "item", flag, "once", "sample").See("Access is granted.")
			}
			m.Post("/dashboard/grants/"+key.ID+"/revoke", "back", here)
			env.Event("subscription.renewed", subscription)
			env.WantGrants("Key Revoked manual", "Beta Delivered")
			m.Open(here).See("The subscription pays for it.", "Revoked by you", "It was given without a payment.",
				"subscription.active", "Revoked: Key", "Delivered: Beta", "by "+env.Owner)
			if m.Post(here+"/grant", "item", flag, "expires_at", "2001-01-01").Is(http.StatusUnprocessableEntity).
				Typed("expires_at") != "2001-01-01" {
				t.Error("the rejected day was not kept")
			}
		},
		"MergedCustomersShareAPortalAndARefundFindsItsGrant": func(t *testing.T, env *apptest.Env) {
			product := keyProduct(env)
			old, kept := env.Buy("old@example.com", "pay_old", product)[0], env.Buy("new@example.com",
				"pay_new", product)[0]
			oldLogin, m := env.Customer("old@example.com"), env.Merchant()
			m.Post(pageOf(old.CustomerID)+"/edit", "email", "NEW@example.com").Is(http.StatusUnprocessableEntity).
				See("Merge the two customers")
			m.Post(pageOf(old.CustomerID)+"/merge", "with", kept.CustomerID, "keep", kept.CustomerID).
				See("are merged", "Former address", "pay_old")

			env.Customer("new@example.com").Open(env.Portal()).See(old.Key.Text, kept.Key.Text)
			oldLogin.Open(env.Portal()).See("Find your purchases")
			env.Call("GET", "/v1/entitlements?customer_id="+old.CustomerID, nil).Want(http.StatusOK).
				WantText(old.AccessID)
			env.Call("GET", "/customers/"+old.CustomerID, nil).Want(http.StatusOK).WantText(kept.CustomerID)
			env.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_old"})
			if later := env.Buy("OLD@example.com", "pay_later", product)[0]; later.CustomerID != kept.CustomerID {
				t.Error("a purchase under the former address made another customer")
			}
			env.WantGrants("Key Revoked refund", "Key Delivered", "Key Delivered")
			if m.Post("/dashboard/search", "q", "old@example.com").Path != pageOf(kept.CustomerID) ||
				m.Open(pageOf(old.CustomerID)).Path != pageOf(kept.CustomerID) {
				t.Error("the former address or page does not lead to the kept customer")
			}
		},
		"ExtendingBringsBackTheSameKeyAndLeavesASuspension": func(t *testing.T, env *apptest.Env) {
			product := keyProduct(env)
			env.EditProduct(product, catalog.ProductPatch{UsageLimit: domain.Set[int32](2)})
			grant, m := env.Buy(apptest.Buyer, "pay_1", product)[0], env.Merchant()
			_, _, err := env.Lifecycle.SpendAccess(t.Context(), env.Caller, grant.AccessID, 2, "")
			env.Must(err)
			access, until := "/dashboard/access/"+grant.AccessID, env.Now().AddDate(0, 0, 10).Format(time.DateOnly)
			m.Post(access+"/extend", "usage_limit", "2").Is(http.StatusUnprocessableEntity).See("above 2")
			m.Post(access+"/extend", "expires_at", "2001-01-01").Is(http.StatusUnprocessableEntity).
				See("has not passed")
			env.WantGrants("Key Revoked access_expired")
			m.Post(access+"/extend", "usage_limit", "5", "expires_at", until).See("The access is active.")
			env.Customer(apptest.Buyer).Open(env.Portal()).See(grant.Key.Text, "3 of 5 uses left", "days left")

			m.Post(access+"/suspend", "reason", "Sample reason").See("Your team suspended it: “Sample reason”")
			m.Post(access + "/extend").See("The access is suspended.")
			m.Post(access + "/restore").See("The access is active.")
			m.Post(access + "/revoke").See("The access is revoked.")
			m.Post(access + "/extend").See("cannot be extended")
			m.Post("/dashboard/grants/" + grant.ID + "/resend").See("There is nothing to send")
		},
		"AnEmailShowsOnlyOnTheTimelinesOfItsGrants": func(_ *testing.T, env *apptest.Env) {
			manual := env.Entitlement(domain.TypeLicenseKey, "Key", `{"fulfillment_mode": "manual"}`)
			grants, m := env.Buy(apptest.Buyer, "pay_1",
				env.Product("Pro", manual, env.Entitlement(domain.TypeDigitalFiles, "Files", apptest.FilesByLink))), env.Merchant()
			env.Drain()
			m.Post(pageOf(grants[0].CustomerID)+"/edit", "email", "moved@example.com").
				See("Address changed", "from buyer@example.com to moved@example.com")
			m.Post("/dashboard/grants/"+grants[0].ID+"/license-key", "key", "SAMPLE-"+grants[0].ID)
			env.Drain()
			m.Open("/dashboard/grants/" + grants[0].ID).See("to moved@example.com")
			m.Open("/dashboard/grants/" + grants[1].ID).See("to buyer@example.com").SeeNo("to moved@example.com")
		},
		"SearchFindsEveryKindOfThingAndKeepsKeysOutOfURLs": func(t *testing.T, env *apptest.Env) {
			payment := apptest.Payment("pay_find", keyProduct(env), 1)
			payment["customer"] = apptest.JSON{
				"email": "first.last@mail.example.com", "name": "Sample Zoë O’Brien-Ünal",
			}
			env.Event("payment.succeeded", payment)
			g, m := env.Grants()[0], env.Merchant()
			device := env.Call("POST", "/licenses/activate",
				apptest.JSON{"license_key": g.Key.Text, "name": "Sample"}).String("id")
			grant, customer := "/dashboard/grants/"+g.ID, pageOf(g.CustomerID)
			for text, want := range map[string]string{
				g.Key.Text: grant, " " + strings.ToLower(strings.ReplaceAll(g.Key.Text, "-",
					"")): grant, g.ID: grant, g.KeyID: grant, device: grant,
				"pay_find": customer, g.PurchaseID: customer, g.AccessID: customer, g.CustomerID: customer, "First.Last@mail.example.com": customer,
				g.ProductID: "/dashboard/products/" + g.ProductID, g.EntitlementID: "/dashboard/entitlements/" +
					g.EntitlementID,
				"AAAAA-BBBBB-CCCCC-DDDDD-EEEEE": "/dashboard/search",
			} {
				if got := m.Post("/dashboard/search", "q", text).Is(http.StatusOK).Path; got != want {
					t.Errorf("%q leads to %s, want %s", text, got, want)
				}
			}
			for _, text := range []string{"zoe", "ZOË o'b", "unal", "last@", "mail.example", "first.l"} {
				m.Post("/dashboard/search", "q", text).See("first.last@mail.example.com")
			}
			for _, text := range []string{"%", "_", "@", "com", "a\x00b", strings.Repeat("x", 5000)} {
				m.Post("/dashboard/search", "q", text).See("Nothing matches")
			}
			other := env.NewBusiness("Other Studio").Merchant()
			for _, text := range []string{g.Key.Text, g.ID, "pay_find", "zoe"} {
				other.Post("/dashboard/search", "q", text).See("Nothing matches")
			}
			if strings.Contains(env.Log(), g.Key.Text) {
				t.Error("the log has the key")
			}
		},
		"ASearchThatIsCutSaysSo": func(t *testing.T, env *apptest.Env) {
			env.Exec(`INSERT INTO customers SELECT 'cus_' || n, $1, n || '@example.com', n || '@example.com', '', '', '{}', now(), now()
				FROM generate_series(1000, 1100) n`, env.Business.ID)
			m := env.Merchant()
			m.Open("/dashboard/customers?q=example").See("Only the first 100")
			m.Open("/dashboard/customers?q=1100").See("1100@example.com").SeeNo("Only the first")
			if got := m.Open("/dashboard/customers").Find("#customers li").Length(); got != 25 {
				t.Errorf("a page has %d customers", got)
			}
		},
		"ALongTimelineIsPaged": func(t *testing.T, env *apptest.Env) {
			grant, m := env.Buy(apptest.Buyer, "pay_1", keyProduct(env))[0], env.Merchant()
			for range 100 {
				_, _, err := env.Lifecycle.SpendAccess(t.Context(), env.Caller, grant.AccessID, 1, "")
				env.Must(err)
			}
			for _, path := range []string{pageOf(grant.CustomerID), "/dashboard/grants/" + grant.ID} {
				older := m.Open(path).SeeNo("payment.succeeded").Find("#timeline .card-foot a").AttrOr("href", "")
				m.Open(older).See("payment.succeeded", "Newest")
			}
		},
		"HomeShowsEachTroubleWithItsRemedy": func(t *testing.T, env *apptest.Env) {
			m := env.Merchant()
			m.Open("/dashboard").See("Get ready for your first sale").SeeNo("Nothing needs")
			env.Buy("fine@example.com", "pay_0", keyProduct(env))
			m.Open("/dashboard").See("Your customers get no e-mail", "1 delivered").SeeNo("Nothing needs")

			receiver := apptest.NewReceiver(t)
			receiver.AnswerStatus(http.StatusBadGateway)
			endpoint := env.Call("POST", "/webhooks",
				apptest.JSON{"url": "https://example.com/", "disabled": true}).String("id")
			env.Exec("UPDATE webhook_endpoints SET url = $1, disabled = false WHERE id = $2", receiver.URL, endpoint)
			manual := env.Product("Manual",
				env.Entitlement(domain.TypeLicenseKey, "Manual key", `{"fulfillment_mode": "manual"}`))
			for i := range 6 {
				env.Buy(apptest.Buyer, fmt.Sprint("pay_manual_", i), manual)
			}
			env.SendDodo(env.DodoSource(), "msg_1",
				apptest.DodoEvent("payment.succeeded", env.Now(), apptest.Payment("pay_2", "unlinked", 1)))
			env.Eventually("the trouble", func() bool {
				return env.Count("webhook_messages WHERE endpoint_id = $1 AND attempts > 0", endpoint) > 0 &&
					env.Count("events WHERE business_id = $1 AND outcome = 'waiting'", env.Business.ID) > 0
			})
			m.Open("/dashboard").SeeNo("Nothing needs").
				See("6 grants paid for but not delivered", "Supply key", "These are the oldest 5",
					"1 event not applied", "Link a product", "1 webhook endpoint failing", "Check the endpoint")
			env.Call("DELETE", "/webhooks/"+endpoint, nil)
		},
	})
}
