//go:build slow

package e2e_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/browser"
)

func TestMerchantSetsUpTestsAndReplaysWebhooks(t *testing.T) {
	t.Parallel()
	env, receiver := apptest.Start(t, apptest.PrivateWebhooks), apptest.NewReceiver(t)
	b := signIn(t, env)
	b.Click("Webhooks")
	b.See("No endpoints yet")
	b.Click("New endpoint")
	b.Fill("URL", "example.com")
	b.Fill("Description", "Sample backend")
	b.Click("Only some")
	b.Click("entitlement_grant.delivered")
	b.Click("Headers and rate limit")
	b.Fill("Custom headers", "Authorization: Bearer sample")
	b.Click("Add endpoint")
	b.See("Enter a full link")
	b.Audit("webhook-form")
	b.Fill("URL", receiver.URL)
	b.Click("Add endpoint")
	b.See("No messages yet", "Sample backend")

	b.Click("Edit")
	if shown := b.Value("Custom headers"); strings.Contains(shown, "Bearer") {
		t.Errorf("the credential is shown again: %s", shown)
	}
	b.Audit("webhook-edit")
	b.Click("Save")

	receiver.AnswerStatus(http.StatusBadGateway)
	b.Select("Event", "entitlement.revoked")
	b.Click("Send test")
	b.See("Failed", "HTTP 502", "Bad Gateway", "acc_sample")
	receiver.AnswerStatus(http.StatusOK)
	b.Click("Replay")
	b.See("Delivered", "HTTP 200", "HTTP 502")
	b.Audit("webhook-message")

	env.Buy(apptest.Buyer, "pay_1", env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`)))
	env.Drain()
	if got := receiver.Got(); len(got) != 3 || got[2].Header.Get("Authorization") != "Bearer sample" {
		t.Fatalf("want the test, its replay and one event with the header, got %v", got)
	}
	receiver.AnswerStatus(http.StatusInternalServerError)
	env.Buy(apptest.Buyer, "pay_2", env.Grants()[0].ProductID)
	env.Drain()
	b.Click("Endpoint")
	b.See("Retrying", "HTTP 500")

	secret := "/webhooks/" + env.Call("GET", "/webhooks", nil).String("data.0.id") + "/secret"
	old := env.Call("GET", secret, nil).String("secret")
	b.Confirm("Rotate")
	b.See("The old secret also signs until")
	b.Click("Copy the signing secret")
	if copied := b.Clipboard(); copied == old || copied != env.Call("GET", secret, nil).String("secret") {
		t.Errorf("the page gave the secret %q", copied)
	}

	b.Confirm("Disable")
	b.See("This endpoint is disabled.")
	b.Click("Enable")
	b.See("1 message did not get through")
	b.Audit("webhook-endpoint")
	receiver.AnswerStatus(http.StatusOK)
	b.Click("Replay all failed")
	b.SeeNo("HTTP 500")
	b.Click("Failed")
	b.See("No messages match")
	b.Click("Webhooks")
	b.Audit("webhooks")
	b.Click(receiver.URL)
	b.Confirm("Delete")
	b.See("No endpoints yet")
}

func TestTheReferenceIsPublicAndItsLinksLead(t *testing.T) {
	t.Parallel()
	env, b := apptest.Start(t), browser.Start(t)
	b.Open(env.URL + "/reference#createAccess")
	b.See("API reference", "/v1/entitlements/check", "entitlement_grant.delivered",
		"An unknown one creates the customer.")
	const dead = `[...document.querySelectorAll('a[href^="#"]')].map(a => a.hash).filter(hash => !document.getElementById(hash.slice(1))).join()`
	if links := browser.Eval[string](b, dead); links != "" {
		t.Errorf("these links lead nowhere: %s", links)
	}
	b.Audit("reference")
}
