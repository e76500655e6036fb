package api_test

import (
	"path"
	"strconv"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestRootAPI(t *testing.T) {
	inBusinesses(t, map[string]func(*testing.T, *apptest.Env){
		"PatchesTellOmittedFromNull": func(_ *testing.T, e *apptest.Env) {
			at := "/entitlements/" + e.Call("POST", "/entitlements", `{"name": "Key", "description": "Sample", "metadata": {"n": 12345678901234567890},
				"integration_type": "license_key", "integration_config": {"activations_limit": 3, "activation_message": "Hello"}}`).Want(200).String("id")
			e.Call("PATCH", at, `{"name": null, "integration_config": {"activation_message": null}}`).
				Want(200).WantValues(
				"name", `"Key"`, "description", `"Sample"`, "metadata.n", "12345678901234567890",
				"integration_config.activations_limit", "3", "integration_config.activation_message", "null")
			e.Call("PATCH", at, `{"description": null, "metadata": null}`).Want(200).
				WantValues("description", "null", "metadata", "{}")
			e.Call("PATCH", at, `{"name": 5}`).Want(422).WantText("name: Expected a string")
			e.Call("PATCH", at, `{"name": "New", "integration_config": {"activations_limit": 0}}`).Want(422).
				WantText("integration_config.activations_limit")
			e.Call("GET", at, nil).WantValues("name", `"Key"`)
		},
		"ADeletedEntitlementKeepsItsGrants": func(_ *testing.T, e *apptest.Env) {
			flag := e.Entitlement(domain.TypeFeatureFlag, "Flag", `{"feature_id": "pro"}`)
			grant := e.Buy(apptest.Buyer, "pay_1", e.Product("Pro", flag))[0]
			e.Call("DELETE", "/entitlements/"+flag, nil).Want(200)
			e.Call("DELETE", "/entitlements/"+flag, nil).Want(404)
			e.Call("GET", "/entitlements/"+flag, nil).Want(404).WantValues("code", `"NOT_FOUND"`)
			e.Call("GET", "/entitlements", nil).WantValues("items", "[]")
			e.Call("GET", "/entitlements/"+flag+"/grants?status=dElIvErEd", nil).
				WantValues("items.0.feature.feature_id", `"pro"`)
			e.Call("GET", "/entitlements/"+flag+"/grants?status=gone", nil).Want(422).
				WantValues("code", `"INVALID_QUERY_PARAMS"`)
			e.Call("DELETE", "/entitlements/"+flag+"/grants/"+grant.ID, nil).
				WantValues("status", `"Revoked"`, "revocation_reason", `"manual"`)
			e.Call("POST", "/grants/"+grant.ID+"/restore", nil).
				WantValues("status", `"Delivered"`, "revoked_at", "null")
		},
		"PagesCountFromZero": func(_ *testing.T, e *apptest.Env) {
			for i := range 12 {
				e.Product(strconv.Itoa(i))
			}
			e.Call("GET", "/products", nil).WantValues("items.#", "10", "items.0.name", `"11"`)
			e.Call("GET", "/products?page_number=1", nil).WantValues("items.#.name", `["1","0"]`)
			e.Call("GET", "/products?page_number=2147483647&page_size=100", nil).Want(200).WantValues("items", "[]")
			e.Call("GET", "/products?page_size=101", nil).Want(422).WantText("page_size", "100")
			e.Call("GET", "/products?page_number=-1", nil).Want(422).WantText("page_number")
		},
		"ARevokedGrantShowsNoDownloads": func(_ *testing.T, e *apptest.Env) {
			files := e.Entitlement(domain.TypeDigitalFiles, "Files", `{"external_url": "https://example.com/more"}`)
			upload(e, e.APIKey, "/entitlements/"+files+"/files").Want(201)
			at := "/grants/" + e.Buy(apptest.Buyer, "pay_1", e.Product("Pro", files))[0].ID
			e.Call("GET", at, nil).WantValues("digital_product_delivery.files.0.file_size", "14",
				"digital_product_delivery.files.0.expires_in", "900")
			e.Call("POST", "/events", object{"type": "refund.succeeded", "data": object{"payment_id": "pay_1"}}).
				WantValues("outcome", `"applied"`)
			e.Call("GET", at, nil).
				WantValues("digital_product_delivery", `{"files":[],"instructions":null,"external_url":null}`)
			if retry := e.Call("POST", at+"/restore", nil).Want(409).Header.Get("X-Should-Retry"); retry != "false" {
				e.T.Errorf("a conflict has x-should-retry %q", retry)
			}
		},
		"TestKeysAreSeenOnlyInTestMode": func(_ *testing.T, e *apptest.Env) {
			twin := e.Twin()
			key := object{"license_key": twin.Buy(apptest.Buyer, "pay_1",
				twin.Product("Pro", twin.Entitlement(domain.TypeLicenseKey, "Key", `{}`)))[0].Key.Text}
			for _, token := range []string{"", "not a key", e.APIKey} {
				e.CallWith(token, "POST", "/licenses/validate", key).Want(200).
					WantValues("valid", "false", "reason", `"not_found"`)
				e.CallWith(token, "POST", "/test/licenses/validate", key).Want(200).
					WantValues("valid", "true", "reason", "")
			}
			twin.Call("POST", "/licenses/validate", key).WantValues("valid", "true")
		},
		"OnlyLicenseRoutesAllowOtherOrigins": func(t *testing.T, e *apptest.Env) {
			const allow = "Access-Control-Allow-Origin"
			for _, at := range []string{"/licenses/activate", "/licenses/validate", "/test/licenses/deactivate"} {
				preflight := e.CallWith("", "OPTIONS", at, nil, "Origin", "https://example.com",
					"Access-Control-Request-Headers", "x-sample").Want(204)
				refusal := e.CallWith("", "POST", at, "{}", "Origin", "https://example.com").Want(422)
				if preflight.Header.Get(allow) != "*" ||
					preflight.Header.Get("Access-Control-Allow-Headers") != "x-sample" ||
					refusal.Header.Get(allow) != "*" {
					t.Errorf("%s lacks CORS headers: %v, %v", at, preflight.Header, refusal.Header)
				}
			}
			if got := e.Call("GET", "/customers", nil).Header.Get(allow); got != "" {
				t.Errorf("a keyed route allows the origin %q", got)
			}
		},
		"KeysAreFilteredByTheirStatusNow": func(_ *testing.T, e *apptest.Env) {
			lasting := e.Product("Lasting", e.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
			trial := e.Product("Trial", e.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
			e.EditProduct(trial, catalog.ProductPatch{AccessDays: domain.Set[int32](1)})
			daily := e.Product("Daily",
				e.Entitlement(domain.TypeLicenseKey, "Key", `{"duration_count": 1, "duration_interval": "Day"}`))
			e.Buy(apptest.Buyer, "pay_1", lasting)
			e.Buy(apptest.Buyer, "pay_2", trial)
			e.Buy(apptest.Buyer, "pay_3", daily)
			e.Call("PATCH", "/license_keys/"+e.Buy(apptest.Buyer, "pay_4", lasting)[0].KeyID,
				`{"disabled": true}`).Want(200)
			e.Advance(25 * time.Hour)
			e.Call("GET", "/license_keys?status=active", nil).WantValues("items.#.payment_id", `["pay_1"]`)
			e.Call("GET", "/license_keys?status=expired", nil).
				WantValues("items.#.payment_id", `["pay_3","pay_2"]`, "items.#.status", `["expired","expired"]`)
			e.Call("GET", "/license_keys?status=DISABLED", nil).WantValues("items.#.payment_id", `["pay_4"]`)
		},
		"ASourceKeepsItsSecretsToItself": func(t *testing.T, e *apptest.Env) {
			e.Call("POST", "/sources", object{"provider": "dodo"}).Want(422).WantText("secret")
			source := e.Call("POST", "/sources",
				object{"provider": "dodo", "secret": apptest.DodoSecret, "api_key": "sample-key"}).Want(200)
			stored, err := e.DB.GetSource(t.Context(), e.Business.ID, source.String("id"))
			e.Must(err)
			if key, _ := e.Keyring.Open(stored.ID, stored.APIKey); key != "sample-key" {
				t.Errorf("the provider's key was stored as %q", key)
			}
			e.SendDodo(source.String("url"), "msg_1", object{"type": "payout.created"}).Want(200)
			e.Call("DELETE", "/sources/"+stored.ID, nil).Want(200)
			e.SendDodo(source.String("url"), "msg_2", object{"type": "payout.created"}).Want(404)
		},
		"AProductKeepsWhatAPatchLeavesOut": func(_ *testing.T, e *apptest.Env) {
			part := e.Product("Part")
			at := "/products/" + e.Call("POST", "/products", object{
				"name": "Pro", "usage_limit": 5, "access_duration_days": 30, "bundled_product_ids": []string{part},
				"external_ids": []object{{"provider": "stripe", "id": "price_1"}},
			}).Want(200).WantValues("price", "null").String("product_id")
			e.Call("PATCH", at,
				`{"usage_limit": null, "price": {"type": "one_time_price", "currency": "USD", "price": 5, "note": "\ud800"}}`).Want(200)
			e.Call("GET", at, nil).WantValues("usage_limit", "null", "access_duration_days", "30", "external_ids.0.id",
				`"price_1"`, "bundled_product_ids.#", "1")
			e.Call("GET", "/products?recurring=false", nil).WantValues("items.0.price", "5")
			e.Call("PATCH", at,
				`{"price": {"type": "one_time_price", "currency": "USD", "price": 5, "note": "\u0000"}}`).Want(422)
			e.Call("PATCH", "/products/"+part, object{"bundled_product_ids": []string{path.Base(at)}}).Want(422).
				WantText("cannot contain itself")
		},
	})
}
