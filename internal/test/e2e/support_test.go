//go:build slow

package e2e_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/browser"
)

// suite sells a key, a key that the merchant must supply, and 30 days with 5 uses.
func suite(env *apptest.Env) string {
	product := env.Product("Sample Suite",
		env.Entitlement(domain.TypeLicenseKey, "Desktop license", `{"activations_limit": 2}`),
		env.Entitlement(domain.TypeLicenseKey, "Plug-in license", `{"fulfillment_mode": "manual"}`))
	env.EditProduct(product, catalog.ProductPatch{AccessDays: domain.Set[int32](30), UsageLimit: domain.Set[int32](5)})
	return product
}

func TestMerchantAnswersATicket(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	product := suite(env)
	env.Event("payment.succeeded", apptest.Payment("pay_1", product, 1))
	key := env.Grants()[0].Key.Text
	env.Call("POST", "/licenses/activate", apptest.JSON{"license_key": key, "name": "Old laptop"}).
		Want(http.StatusCreated)
	env.Buy("buyer@work.example.com", "pay_2", product)
	env.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_2"})
	grants := env.Grants()
	env.Must(env.DB.OfferMerge(t.Context(), env.Business.ID, grants[0].CustomerID, grants[len(grants)-1].CustomerID,
		string(domain.MergeNewAddress)))

	b := signIn(t, env)
	b.See("1 grant paid for but not delivered", "2 delivered", "2 revoked")
	b.Audit("support-home")
	b.Fill("Search", "buyer")
	b.Press("\r")
	b.See("buyer@work.example.com", "Sample Buyer")
	b.Audit("support-search")
	b.Click("buyer@example.com")
	b.See("It is paid for.", "30 days left", "10.00 USD")
	b.Audit("support-customer")

	b.Confirm("Deactivate Old laptop")
	b.See("Device deactivated", "Customer since")
	b.Click("Resend e-mail")
	b.See("The e-mail is not sent, since no mail server is set.")
	b.Click("Suspend access")
	b.Audit("support-suspend")
	b.Fill("Reason", "Sample reason")
	b.Press(browser.Enter)
	b.See("Your team suspended it: “Sample reason”")
	b.Click("Restore access")
	b.Click("Extend")
	b.Fill("Uses in all", "9")
	b.Audit("support-extend")
	b.Click("Extend access")
	b.See("9 of 9 uses left")
	b.Click("Grant access")
	b.Select("Product or entitlement", "Desktop license")
	b.Audit("support-grant")
	b.Click("Grant access")
	b.See("It was given without a payment.")

	b.Click("Change address")
	b.Fill("E-mail address", "buyer@work.example.com")
	b.Click("Save customer")
	b.Audit("support-address")
	b.Click("Merge the two")
	b.Audit("support-merge")
	b.Click("Merge customers")
	b.See("pay_2", "Refunded", "Former address")
	b.Click("Merge with another")
	b.Fill("Find the other customer", "nobody")
	b.See("No other customers match")
	b.Audit("support-merge-find")

	b.Fill("Search", key)
	b.Press("\r")
	b.See("Grant id", "Access to Sample Suite", "With its access", "When its access runs out")
	b.SeeNo("Access expired")
	b.Audit("support-grant-page")
	b.Click("buyer@example.com")
	b.Click("Erase this customer")
	b.See("3 live grants will be revoked")
	b.Click("Erase customer")
	b.Audit("support-erase")
	b.Fill("Type buyer@example.com", "buyer@example.com")
	b.Press("\r")
	b.See("Erased customer")
	b.SeeNo("buyer@")
	b.Audit("support-erased")

	b.Open(env.URL + "/dashboard/customers")
	b.Fill("Find a customer", "buyer")
	b.See("No customers match")
	b.Audit("support-customers")

	b.ExpectServerErrors()
	env.ExpectFailure("does not exist")
	env.Exec("ALTER TABLE customer_terms RENAME TO broken")
	b.Fill("Find a customer", "other")
	b.See("This list could not be loaded")
	b.SeeNo("No customers match")
	b.Audit("list-failure")
	env.Exec("ALTER TABLE broken RENAME TO customer_terms")
	b.Click("Try again")
	b.See("No customers match")
	if b.Value("Find a customer") != "other" {
		t.Error("trying again lost the search")
	}
	b.Click("Add customer")
	b.Audit("customer-new")
}

func TestPortalSaysWhatIsLeftAndAPendingKeyArrivesByItself(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	product := suite(env)
	env.Buy(apptest.Buyer, "pay_refunded", product)
	env.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_refunded"})
	pending := env.Buy(apptest.Buyer, "pay_1", product)[1]
	club := env.Product("Sample Club", env.Entitlement(domain.TypeDigitalFiles, "Archive", apptest.FilesByLink))
	env.Event("subscription.active", apptest.Subscription("sub_1", club, "active", 1))
	env.Event("subscription.on_hold", apptest.JSON{"subscription_id": "sub_1", "status": "on_hold"})

	b := browser.Start(t)
	b.Open(env.PortalLink(apptest.Buyer))
	b.Click("Continue")
	b.See("30 days left", "5 of 5 uses left", "preparing your key", "Need help with this?", "Needs you")
	if first := b.Text(".order h2"); first != "Sample Club" {
		t.Errorf("%s comes before the payment that needs fixing", first)
	}
	if times := strings.Count(b.Text("main"), "uses left"); times != 1 {
		t.Errorf("the uses that two keys share are stated %d times", times)
	}
	b.Audit("support-portal")
	env.Must(env.Lifecycle.FulfilKey(t.Context(), env.Caller, pending.ID, lifecycle.KeyInput{Text: "SAMPLE-KEY-0002"}))
	b.SeeNo("preparing your key")
	b.Click("Order history")
	b.See("Subscription on hold", "Paid", "Refunded", "10.00 USD")
	b.Audit("support-orders")
}
