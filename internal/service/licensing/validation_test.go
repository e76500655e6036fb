package licensing_test

import (
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestTheEntitlementIDHoldsAcrossAPlanChange(t *testing.T) {
	s := sell(t, `{}`)
	s.Event("subscription.active", apptest.Subscription("sub_1", s.product, "active", 1))
	grant := s.Grants()[0]
	yearly := s.Product("Yearly", grant.EntitlementID)
	s.Advance(time.Hour)
	s.Event("subscription.plan_changed", apptest.Subscription("sub_1", yearly, "active", 1))

	body := apptest.JSON{"license_key": grant.Key.Text, "name": "Laptop", "entitlement_id": grant.EntitlementID}
	s.public("activate", body).Want(http.StatusCreated)
	s.public("certificate", body).Want(http.StatusOK)
	s.public("validate", body).WantValues("valid", "true", "product_id", strconv.Quote(yearly),
		"entitlement_id", strconv.Quote(grant.EntitlementID), "expires_at", "null")

	body["entitlement_id"] = s.Entitlement(domain.TypeLicenseKey, "Other", `{}`)
	s.public("validate", body).WantValues("valid", "false", "reason", `"wrong_product"`,
		"product_id", "", "entitlement_id", "", "expires_at", "")
	for _, action := range []string{"activate", "certificate"} {
		s.public(action, body).Want(http.StatusForbidden).WantValues("code", `"LICENSE_KEY_WRONG_PRODUCT"`)
	}
	body["entitlement_id"] = "two\nlines"
	s.public("validate", body).Want(http.StatusUnprocessableEntity)
}

func TestAValidAnswerEndsWithTheKeyOrItsAccessWhicheverIsFirst(t *testing.T) {
	s := sell(t, `{}`)
	grant := s.buy("pay_1")
	for _, step := range []struct{ path, set, want string }{
		{"/license_keys/" + grant.KeyID, "2090-01-01T03:12:00Z", "2090-01-01T03:12:00Z"},
		{"/v1/entitlements/" + grant.AccessID, "2095-01-01T00:00:00Z", "2090-01-01T03:12:00Z"},
		{"/v1/entitlements/" + grant.AccessID, "2080-01-01T00:00:00Z", "2080-01-01T00:00:00Z"},
	} {
		s.Call("PATCH", step.path, apptest.JSON{"expires_at": step.set}).Want(http.StatusOK)
		s.public("validate", apptest.JSON{"license_key": grant.Key.Text}).
			WantValues("expires_at", strconv.Quote(step.want))
	}

	_, err := s.Lifecycle.IssueGrant(t.Context(), s.Caller, grant.EntitlementID, grant.CustomerID)
	s.Must(err)
	s.public("validate", apptest.JSON{"license_key": s.Grants()[1].Key.Text}).
		WantValues("valid", "true", "product_id", `""`, "expires_at", "null")
}
