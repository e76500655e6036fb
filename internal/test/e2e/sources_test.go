//go:build slow

package e2e_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/sim/stripesim"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestMerchantConnectsStripeAndSettlesTheInbox(t *testing.T) {
	t.Parallel()
	stripe := stripesim.Start(t)
	env := apptest.Start(t, apptest.Settings{"GRANTLINE_STRIPE_URL": stripe.URL})
	env.Product("Sample Pro", env.Entitlement(domain.TypeLicenseKey, "Pro license", `{}`))
	env.Entitlement(domain.TypeFeatureFlag, "Course access", `{"feature_id": "course"}`)
	for _, name := range []string{"Sticker", "Course", "Pro"} {
		stripe.Add("/v1/checkout/sessions/cs_1/line_items", apptest.JSON{
			"id": "li_" + name, "description": name, "quantity": 1, "price": apptest.JSON{
				"id": "price_" + name, "product": "prod_" + name,
			},
		})
	}
	sale := hooksim.New(domain.ProviderStripe, "checkout.session.completed", time.Now(), apptest.JSON{
		"id": "cs_1", "mode": "payment", "payment_status": "paid", "payment_intent": "pi_1",
		"customer_details": apptest.JSON{"email": apptest.Buyer, "name": "NAME"},
	})
	sale.Body = strings.Replace(string(env.Encode(sale.Body)), "NAME", "</pre><b>Sample</b>", 1)

	b := signIn(t, env)
	b.Click("Events")
	b.See("No events yet")
	b.Click("Sources")
	b.Click("New source")
	b.Click("Stripe")
	b.Audit("source-new")
	b.Click("Continue")
	sourcePage, hook := b.URL(), b.Text(".value code")
	b.Fill("Paste the signing secret", "sk_live_sample")
	b.Click("Save secret")
	b.See("This is an API key.")
	b.Fill("Paste the signing secret", "whsec_wrong")
	b.Click("Save secret")
	b.See("Listening for the first event")
	env.SendHook(hook, hooksim.Secret, sale).Want(http.StatusUnauthorized)
	b.See("1 request rejected for a bad signature.")
	b.Audit("source-rejecting")
	b.Fill("Replace the signing secret", hooksim.Secret)
	b.Click("Save secret")
	env.SendHook(hook, hooksim.Secret, sale).Want(http.StatusOK)
	b.See("Receiving", "does not say what was bought", "The old secret works too")

	b.Fill("Paste an API key", stripesim.Key)
	b.Click("Save API key")
	env.Drain()
	b.Open(sourcePage)
	b.See("No product is linked to prod_Pro, prod_Course, prod_Sticker.", "Checked for missed ones")
	b.Audit("source-connected")
	b.Confirm("Stop it now")
	b.SeeNo("The old secret works too")

	b.Click("checkout.session.completed")
	b.See("Which product is “Pro”?", "</pre>", "<b>Sample</b>")
	b.Audit("event-waiting")
	b.Confirm("Ignore for good Sticker")
	b.SeeNo("“Sticker”")
	b.Click("Create a product for it")
	if name := b.Value("Name"); name != "Pro" {
		t.Errorf("the new product is named %q", name)
	}
	b.Click("Course access")
	b.Click("Create product")
	b.See("Which product is “Course”?")
	b.Click("Link and deliver")
	b.See("Choose the product to link it to.")
	b.Select("Id to link", "price_Course")
	b.Select("Your product", "Sample Pro")
	b.Click("Link and deliver")
	b.See("Applied", "Pro license", "Course access")
	b.Click("Replay")
	b.See("The event was replayed.")
	b.SeeNo("This is waiting")
	b.Audit("event-applied")
	env.Drain()
	if len(env.Grants()) != 2 {
		t.Errorf("%d grants, want 2", len(env.Grants()))
	}

	env.SendHook(hook, hooksim.Secret, sale)
	env.SendHook(hook, hooksim.Secret, hooksim.New(domain.ProviderStripe, "payout.paid", time.Now(), nil))
	env.SendHook(hook, hooksim.Secret, hooksim.Hook{
		Provider: domain.ProviderStripe, Body: strings.Repeat("[", 200_000),
	})
	env.Drain()
	b.Click("Sources")
	b.Audit("sources")
	b.Click("Events")
	b.See("All 3", "Failed 1", "Sent 2 times")
	b.Audit("events")
	b.Fill("Find a type or an id", "pi_1")
	b.See("All 1", "checkout.session.completed")
	b.Click("Failed")
	b.See("No events match")
	b.Click("Clear filters")
	b.Click("Unreadable event")
	b.See("changed nothing", "This is the start of")
	id := b.URL()[strings.LastIndex(b.URL(), "/")+1:]
	if size := len(b.Download("Download", id+".json")); size != 200_000 {
		t.Errorf("the payload has %d bytes", size)
	}
}

func TestGracePeriodIsSetWithoutScript(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	product := env.Product("Sample Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
	env.Event("subscription.active", apptest.Subscription("sub_1", product, "active", 1))
	env.Event("subscription.on_hold", apptest.Subscription("sub_1", product, "on_hold", 1))

	b := signIn(t, env)
	b.Click("Settings")
	b.Audit("settings")
	b.WithoutScript().Open(b.URL())
	b.Fill("Days of grace", "91")
	b.Click("Save grace period")
	b.See("Use at most 90.")
	if b.Value("Days of grace") != "91" {
		t.Error("what was typed is lost")
	}
	b.Fill("Days of grace", "3")
	b.Click("Save grace period")
	b.See("The grace period is saved.")
	if b.Value("Days of grace") != "3" {
		t.Error("the saved period is not shown")
	}
	env.Drain()
	env.WantGrants("Key Delivered")
}

func TestMerchantSuppliesAnAddressAndApprovesALargeOrder(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	env.Link(env.Product("Sample Course", env.Entitlement(domain.TypeLicenseKey, "Course access", `{}`)),
		domain.ProviderShopify, "7")
	hook := env.Call(http.MethodPost, "/sources", apptest.JSON{"provider": "shopify", "secret": hooksim.Secret}).
		String("url")
	env.SendHook(hook, hooksim.Secret, hooksim.New(domain.ProviderShopify, "orders/paid", time.Now(), apptest.JSON{
		"id": 1, "customer": nil, "email": nil, "line_items": []apptest.JSON{
			{"id": 2, "product_id": 7, "quantity": domain.MaxKeysUnapproved + 1},
		},
	})).Want(http.StatusOK)
	env.Drain()

	b := signIn(t, env)
	b.Click("Review the order")
	b.Fill("E-mail address", "not an address")
	b.Click("Deliver to this address")
	b.See("Enter an e-mail address", "over the limit")
	b.Audit("event-without-buyer")
	b.Fill("E-mail address", apptest.Buyer)
	b.Click("Deliver to this address")
	b.SeeNo("Who is the buyer?")
	b.Confirm("Approve")
	b.See("Applied", "Course access", apptest.Buyer)
	env.WantGrants(slices.Repeat([]string{"Course access Delivered"}, domain.MaxKeysUnapproved+1)...)

	b.Open(env.PortalLink(apptest.Buyer))
	b.Click("Continue")
	b.Click("See all keys")
	b.See("Your license keys", "1,001 license keys", "Download all keys")
	b.Audit("portal-keys")
}

func TestMerchantReviewsOldEventsAfterAnUpgrade(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	hook := env.Call(http.MethodPost, "/sources", apptest.JSON{"provider": "stripe", "secret": hooksim.Secret}).
		String("url")
	send := func(kind string, data apptest.JSON) {
		env.SendHook(hook, hooksim.Secret, hooksim.New(domain.ProviderStripe, kind, time.Now(), data)).Want(http.StatusOK)
		env.Drain()
	}
	for _, who := range []string{"ada", "benjamin.with.a.long.address"} {
		send("invoice.paid", apptest.JSON{
			"id": "in_" + who, "customer_email": who + "@example.com",
			"lines": apptest.JSON{"data": []apptest.JSON{{"price": apptest.JSON{"id": "price_1"}}}},
		})
	}
	// This is how an upgrade leaves two invoices that the release before it ignored.
	env.Exec(`UPDATE events SET outcome = 'ignored', cause = '', lacks = '[]'`)
	env.Exec(`INSERT INTO event_reviews (business_id, event_id, state) SELECT business_id, id, 'unchecked' FROM events`)
	env.Exec(`UPDATE sources SET unconfirmed_events = '{invoice.voided,charge.captured}'`)
	env.Link(env.Product("Sample Course", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`)),
		domain.ProviderStripe, "price_1")
	env.Must(env.Inbox.QueueReview(t.Context()))
	env.Drain()

	b := signIn(t, env)
	b.See("2 old events would have another outcome", "Your Stripe webhook needs more events")
	b.Audit("home-after-upgrade")
	b.Click("I have added them")
	b.SeeNo("needs more events")
	b.Click("Review old events")
	b.See("Would give 1 grant", "ada@example.com")
	b.Audit("old-events")
	b.Confirm("Apply all")
	b.See("Nothing to review")
	env.WantGrants("Key Delivered", "Key Delivered")

	send("checkout.session.completed", apptest.JSON{"id": "cs_1", "mode": "payment", "payment_status": "unpaid"})
	b.Click("Events")
	b.Click("checkout.session.completed")
	b.See("not paid yet", "It is paid")
	b.Audit("event-unpaid")
	b.Confirm("Dismiss")
	b.See("dismissed it")
}
