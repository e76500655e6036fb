package licensing_test

import (
	"net/http"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestAnAPIKeyFindsNoLicenseKeyOfAnotherBusiness(t *testing.T) {
	s := sell(t, `{}`)
	other := s.NewBusiness("Other")
	for prefix, owner := range map[string]*apptest.Env{"": s.Env, "/test": s.Twin()} {
		product := owner.Product("Lite", owner.Entitlement(domain.TypeLicenseKey, "Lite key", `{}`))
		body := apptest.JSON{"license_key": owner.Buy(apptest.Buyer, "pay_1", product)[0].Key.Text, "name": "Laptop"}
		routes := prefix + "/licenses/"
		body["license_key_instance_id"] = s.Call("POST", routes+"activate", body).Want(http.StatusCreated).String("id")

		for _, stranger := range []*apptest.Env{other, other.Twin()} {
			stranger.Call("POST", routes+"validate", body).WantValues("valid", "false", "reason", `"not_found"`)
			for _, action := range []string{"activate", "certificate", "deactivate"} {
				stranger.Call("POST", routes+action, body).Want(http.StatusNotFound)
			}
		}
		for _, apiKey := range []string{"", "made up", s.APIKey, owner.APIKey} {
			s.CallWith(apiKey, "POST", routes+"validate", body).WantValues("valid", "true")
		}
	}
	if devices := s.Count("devices"); devices != 2 {
		t.Errorf("%d devices are active, want the owners’ 2", devices)
	}
}

func TestOnlyAnAPIKeyThatReadsCustomersSeesTheirPhoneAndMetadata(t *testing.T) {
	s := sell(t, `{}`)
	grant := s.buy("pay_1")
	private := apptest.JSON{"phone_number": "+15555550100", "metadata": apptest.JSON{"note": "slow payer"}}
	s.Call("PATCH", "/customers/"+grant.CustomerID, private).Want(http.StatusOK)
	activate := func(apiKey string, headers ...string) apptest.Response {
		body := apptest.JSON{"license_key": grant.Key.Text, "name": "Laptop"}
		return s.CallWith(apiKey, "POST", "/licenses/activate", body, headers...).Want(http.StatusCreated)
	}
	shown := []string{"customer.phone_number", `"+15555550100"`, "customer.metadata.note", `"slow payer"`}
	empty := []string{"customer.phone_number", "null", "customer.metadata", "{}"}

	activate(s.APIKey, "Idempotency-Key", "one").WantValues(shown...)
	for _, apiKey := range []string{"", "made up", s.NewAPIKey(domain.ScopeEntitlementsRead)} {
		activate(apiKey).WantValues(empty...).WantValues("customer.email", `"`+apptest.Buyer+`"`)
		first := activate(apiKey, "Idempotency-Key", "one").WantValues(empty...)
		repeat := activate(apiKey, "Idempotency-Key", "one")
		if string(repeat.Body) != string(first.Body) {
			t.Errorf("the repeat got %s, want %s", repeat.Body, first.Body)
		}
	}
	activate(s.APIKey, "Idempotency-Key", "one").WantValues(shown...)
}
