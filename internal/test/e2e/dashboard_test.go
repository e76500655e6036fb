//go:build slow

package e2e_test

import (
	"net/http"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestMerchantFindsAndLooksAfterGrants(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	manual := env.Entitlement(domain.TypeLicenseKey, "Studio license",
		`{"fulfillment_mode": "manual", "activations_limit": 2}`)
	product := env.Product("Sample Studio Suite", manual,
		env.Entitlement(domain.TypeFeatureFlag, "Priority support", `{"feature_id": "support"}`))
	env.Buy("first@example.com", "pay_1", product)
	env.Buy("second@example.com", "pay_2", product)
	env.Buy("third@example.com", "pay_3", product)
	env.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_3"})

	b := signIn(t, env)
	b.Audit("home")
	b.Click("Grants")
	b.See("All 6", "Pending 2", "Waiting for your key")
	b.Audit("grants")
	b.Fill("Find a customer", "nobody")
	b.See("No grants match")
	b.Fill("Find a customer", "SECOND@")
	b.See("All 2")
	b.Click("Pending")
	b.SeeNo("Priority support")
	b.Open(b.URL())
	b.See("Pending 1", "second@example.com")
	b.SeeNo("Priority support")

	b.Click("Supply key")
	b.Audit("grant-awaiting-key")
	b.Fill("License key", "  SAMPLE-KEY-0001 ")
	b.Click("Deliver key")
	b.See("The key is delivered")
	env.LastMail().Find("SAMPLE-KEY-0001")

	activate := apptest.JSON{"license_key": "SAMPLE-KEY-0001", "name": "Sample desktop"}
	env.Call("POST", "/licenses/activate", activate).Want(http.StatusCreated)
	b.Confirm("Disable key")
	b.See("Key disabled", "Sample desktop")
	env.Call("POST", "/licenses/activate", activate).Want(http.StatusForbidden)
	b.Click("Enable key")
	b.See("The key is enabled.", "1 of 2 devices")
	b.Audit("grant")
	b.Confirm("Deactivate Sample desktop")
	b.See("0 of 2 devices", "Device deactivated")
}

func TestAPIKeyIsShownOnceAndCanBeRevoked(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	b := signIn(t, env)
	b.Click("API keys")
	b.Click("New API key")
	b.Fill("Name", "Sample backend")
	b.Click("Custom")
	b.Click("products:read")
	b.Audit("api-key-form")
	b.Click("Create key")
	token := b.Text("#new-key code")
	b.Audit("api-key-made")
	env.CallWith(token, "GET", "/products", nil).Want(http.StatusOK)
	env.CallWith(token, "GET", "/customers", nil).Want(http.StatusForbidden)

	b.Open(b.URL())
	b.SeeNo(token)
	b.Confirm("Revoke Sample backend")
	b.See("“Sample backend” is revoked.")
	b.Audit("api-keys")
	env.Eventually("the key to be refused", func() bool {
		return env.CallWith(token, "GET", "/products", nil).Status == http.StatusUnauthorized
	})

	b.Click(env.Owner)
	b.See("This browser")
	b.Audit("account")
	b.Open(env.URL + "/dashboard/grants/entg_unknown")
	b.See("No such grant")
	b.Audit("error")
	b.Click("Go to the dashboard")
	b.Click("Sign out")
	b.See("You are signed out.")
	b.Audit("sign-in")
}

func TestFailedUploadSaysWhyInItsRow(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	files := env.Entitlement(domain.TypeDigitalFiles, "Handbook", `{}`)
	b := signIn(t, env)
	b.Open(env.URL + "/dashboard/entitlements/" + files)
	b.Upload("empty.txt", nil)
	b.See("empty.txt", "The file is empty.")
	b.Upload("notes.txt", []byte("sample"))
	b.See("6 bytes")
	b.Confirm("Remove notes.txt")
	b.See("The file is removed.")
	env.Drain()
	if left := env.Count("files"); left != 0 {
		t.Errorf("%d files are left", left)
	}
}
