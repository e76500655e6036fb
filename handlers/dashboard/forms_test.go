package dashboard_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func TestBadInputIsShownOnItsFieldKeptAndNotStored(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	manual := env.Product("Manual", env.Entitlement(domain.TypeLicenseKey, "Key", `{"fulfillment_mode": "manual"}`))
	env.Link(manual, domain.ProviderDodo, "pdt_taken")
	grant := "/dashboard/grants/" + env.Buy(apptest.Buyer, "pay_1", manual)[0].ID
	merchant := env.Merchant()
	stored := func() string {
		return fmt.Sprint(env.Count("entitlements"), env.Count("products"), env.Count("product_links"),
			env.Count("license_keys"), env.Count("api_keys"))
	}
	before := stored()

	const newKey, newFiles = "/dashboard/entitlements/new?type=license_key", "/dashboard/entitlements/new?type=digital_files"
	for _, c := range []struct {
		path           string
		form           []string
		field, problem string
	}{
		{newKey, []string{"name", " ", "description", "Kept <b>text</b>"}, "name", "required"},
		{newKey, []string{"name", strings.Repeat("é", 256)}, "name", "at most 255"},
		{newKey, []string{"name", "Key", "integration_config.activations_limit", "0"},
			"integration_config.activations_limit", "1 or more"},
		{newKey, []string{"name", "Key", "integration_config.activations_limit", "99999999999"},
			"integration_config.activations_limit", "too large"},
		{newKey, []string{"name", "Key", "integration_config.duration_count", "1.5"},
			"integration_config.duration_count", "whole number"},
		{newFiles, []string{"name", "Files", "integration_config.external_url", "javascript:alert(1)"},
			"integration_config.external_url", "https://"},
		{"/dashboard/products/new", []string{"name", "", "link.dodo", "pdt_new"}, "name", "required"},
		{"/dashboard/products/new", []string{"name", "Pro", "link.dodo", "pdt_new, pdt_taken"}, "external_ids",
			"already linked to the product “Manual”"},
		{"/dashboard/products/" + manual, []string{"name", "Pro", "access_duration_days", "-3"}, "access_duration_days",
			"1 or more"},
		{grant + "/license-key", []string{"key", " ", "activations_limit", "2"}, "key", "blank"},
		{grant + "/license-key", []string{"key", "SAMPLE-1", "expires_at", "31/12/2030"}, "expires_at", "Enter a date"},
		{"/dashboard/api-keys/new", []string{"name", "Backend"}, "scopes", "at least one"},
	} {
		page := merchant.Post(c.path, c.form...).Is(http.StatusUnprocessableEntity)
		if problem := page.Problem(c.field); !strings.Contains(problem, c.problem) {
			t.Errorf("%v: the problem on %s is %q, want %q", c.form, c.field, problem, c.problem)
		}
		for i := 0; i < len(c.form); i += 2 {
			if typed := page.Typed(c.form[i]); typed != c.form[i+1] {
				t.Errorf("%v: %s came back as %q", c.form, c.form[i], typed)
			}
		}
	}
	if after := stored(); after != before {
		t.Errorf("the rows went from %s to %s", before, after)
	}
}

func TestEditingAnEntitlementShowsAndClearsItsSettings(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	path := "/dashboard/entitlements/" + env.Entitlement(domain.TypeLicenseKey, "Key",
		`{"activations_limit": 5, "duration_count": 3, "duration_interval": "Month"}`)
	merchant := env.Merchant()
	merchant.Open(path).See("3 months")
	if form := merchant.Open(path + "/edit"); form.Typed("integration_config.activations_limit") != "5" ||
		form.Find("option[selected]").Text() != "months" {
		t.Errorf("the form does not hold the settings: %s", form.Words())
	}
	merchant.Post(path+"/edit", "name", "Renamed", "integration_config.duration_interval", "Month").
		See("Renamed", "Unlimited", "No expiry")
	merchant.Post(path+"/delete").See("The entitlement is deleted", "No entitlements yet")
	merchant.Open(path).Is(http.StatusNotFound)
}

func TestGrantsArePagedWithoutLossOrRepeat(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	env.Event("payment.succeeded",
		apptest.Payment("pay_1", env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`)), 60))
	merchant, seen, pages := env.Merchant(), map[string]bool{}, 0
	for next := "/dashboard/grants?status=delivered"; next != ""; pages++ {
		page := merchant.Open(next).See("All 60")
		for _, link := range page.Find("tbody td:first-child a").EachIter() {
			seen[link.AttrOr("href", "")] = true
		}
		next = page.Find("a:contains('Older')").AttrOr("href", "")
	}
	if len(seen) != 60 || pages != 3 {
		t.Errorf("%d grants on %d pages", len(seen), pages)
	}
}

func TestARefusedRotationKeepsWhatWasTyped(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	product := env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
	own, other := env.Buy(apptest.Buyer, "pay_1", product)[0], env.Buy("other@example.com", "pay_2", product)[0]
	env.Call("POST", "/licenses/activate", apptest.JSON{"license_key": own.Key.Text, "name": "Sample laptop"}).
		Want(http.StatusCreated)

	page := env.Merchant().Post("/dashboard/grants/"+own.ID+"/rotate-key", "new_key", other.Key.Text,
		"deactivate_devices", "on")
	page.Is(http.StatusUnprocessableEntity).See("already in use", "Sample laptop")
	field := page.Find(`input[name="new_key"]`)
	if field.Length() != 1 || field.AttrOr("value", "") != other.Key.Text ||
		field.AttrOr("aria-invalid", "") != "true" {
		t.Errorf("the page has %d fields for the key, and the first has %q", field.Length(), field.AttrOr("value", ""))
	}
	if page.Find(`input[name="deactivate_devices"][checked]`).Length() != 1 {
		t.Error("the tick was lost")
	}
}
