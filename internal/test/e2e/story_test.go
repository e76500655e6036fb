package e2e_test

import (
	"bytes"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/browser"
)

const (
	guideName  = "Руководство 指南 “v2”.pdf"
	keyPattern = `[0-9A-Z]{5}(-[0-9A-Z]{5}){4}`
)

var guide = bytes.Repeat([]byte("sample content "), 200_000)

func TestAPaymentBecomesAKeyAndADownloadAndEnds(t *testing.T) {
	t.Parallel()
	server := apptest.StartEmpty(t)
	merchant := browser.Start(t)
	hook := setUpShop(merchant, server)

	pay := func(id, email string) {
		payment := apptest.Payment(id, "pdt_sample", 1)
		payment["customer"] = apptest.JSON{"customer_id": "cus_" + id, "email": email, "name": "Sample Buyer"}
		server.SendDodo(hook, "msg_"+id, apptest.DodoEvent("payment.succeeded", time.Now(), payment)).
			Want(http.StatusOK)
	}
	validate := func(key string) apptest.Response {
		return server.CallWith("", "POST", "/licenses/validate", apptest.JSON{"license_key": key}).Want(http.StatusOK)
	}

	pay("pay_1", apptest.Buyer)
	mails := server.Mails()
	if len(mails) != 1 || mails[0].To != apptest.Buyer {
		t.Fatalf("want one e-mail to the buyer, got %+v", mails)
	}
	key, mailedLink := mails[0].Find(keyPattern), mails[0].Find(`http\S+/download/\S+`)
	if got := server.NewVisitor().Open(mailedLink).Is(http.StatusOK).Body; !bytes.Equal(got, guide) {
		t.Fatal("the e-mail's link gave other content than was uploaded")
	}
	merchant.See("payment.succeeded")

	server.CallWith("", "POST", "/licenses/activate", apptest.JSON{"license_key": key, "name": "Sample laptop"}).
		Want(http.StatusCreated)
	validate(key).WantText(`"valid":true`)

	customer := browser.Start(t)
	customer.Open(mails[0].Find(`http\S+/portal/\w+\n`))
	customer.Audit("portal-sign-in")
	customer.Fill("E-mail address", " Buyer@Example.com")
	customer.Click("E-mail me")
	customer.Audit("portal-code")
	customer.Fill("Six-digit code", server.LastMail().Find(`code: \d{6}`)[6:])
	customer.Click("Sign in")
	customer.See("Sample App Pro", "Enter it under Help", "1 of 2 devices", "Sample laptop", "Unzip first")
	customer.SeeNo(key)
	customer.Click("Copy the license key")
	customer.See("Copied to the clipboard")
	if copied := customer.Clipboard(); copied != key {
		t.Errorf("the clipboard has %q, want the key", copied)
	}
	customer.Click("Reveal")
	customer.See(key)
	customer.Audit("portal")
	if !bytes.Equal(customer.Download("Download", guideName), guide) {
		t.Error("the portal gave other content than was uploaded")
	}

	refund := apptest.JSON{"refund_id": "ref_1", "payment_id": "pay_1", "is_partial": false}
	server.SendDodo(hook, "msg_refund", apptest.DodoEvent("refund.succeeded", time.Now(), refund)).Want(http.StatusOK)
	server.Drain()
	validate(key).WantText(`"valid":false`, `"revoked"`)
	server.NewVisitor().Open(mailedLink).Is(http.StatusForbidden)
	customer.Open(mailedLink)
	customer.See("This download has ended", "This purchase was refunded.")
	customer.Audit("download-ended")
	customer.Click("Go to your purchases")
	customer.See("This purchase was refunded.")
	customer.SeeNo("Download")
	customer.Audit("portal-refunded")
	customer.Open(strings.TrimSpace(mails[0].Find(`http\S+/portal/\w+\n`)) + "/grants/entg_unknown/connect")
	customer.See("No such grant", "Go to your purchases")
	customer.Audit("portal-error")

	pay("pay_2", "second@example.com")
	secondKey := server.LastMail().Find(keyPattern)
	validate(secondKey).WantText(`"valid":true`)
	merchant.Click("Entitlements")
	merchant.Click("Pro license")
	merchant.See("All 2", "Delivered 1", "Revoked 1", "Refunded")
	merchant.Audit("entitlement-key")
	merchant.Click("Revoke Pro license of second@example.com")
	merchant.See("second@example.com loses it now")
	merchant.Audit("revoke-dialog")
	merchant.Click("Revoke")
	merchant.See("The grant is revoked.", "Revoked 2")
	validate(secondKey).WantText(`"valid":false`)

	for _, secret := range []string{key, secondKey, apptest.DodoSecret, apptest.Password, server.Links.SetupToken(),
		mailedLink[len(mailedLink)-20:]} {
		if strings.Contains(server.Log(), secret) {
			t.Errorf("the log has the secret %q", secret)
		}
	}
}

// setUpShop goes from the printed link to a source that listens, and returns its URL.
func setUpShop(b *browser.Browser, server *apptest.Server) string {
	b.Open(server.Links.Setup())
	b.Audit("setup")
	b.Fill("Business name", "Sample Studio")
	b.Fill("E-mail address", "owner@example.com")
	b.Fill("Password", apptest.Password)
	b.Click("Create account")
	b.See("Get ready for your first sale", "Try a test purchase", "E-mails are not being sent")
	b.Audit("home-new")

	b.Click("Entitlements")
	b.Audit("entitlements-empty")
	b.Click("Create an entitlement")
	b.Audit("entitlement-types")
	b.Click("License key")
	b.Fill("Name", "Pro license")
	b.Fill("Activation limit", "two")
	b.Fill("Valid for", "1")
	b.Fill("Activation message", "Enter it under Help → License.")
	b.Click("Create entitlement")
	b.See("Enter a whole number")
	b.Audit("entitlement-form")
	b.Fill("Activation limit", "2")
	b.Click("Create entitlement")
	b.See("Pro license", "1 year", "Enter it under Help")

	b.Click("New entitlement")
	b.Click("Digital files")
	b.Fill("Name", "Handbook")
	b.Fill("Instructions", "Unzip first.")
	b.Click("Create entitlement")
	b.Upload(guideName, guide)
	b.See(guideName, "3.0 MB")
	b.Audit("entitlement-files")
	b.Click("Edit")
	b.Audit("entitlement-edit")

	b.Click("Products")
	b.Click("New product")
	b.Fill("Name", "Sample App Pro")
	b.Click("Pro license")
	b.Click("Handbook")
	b.Fill("Dodo Payments", "pdt_sample")
	b.Audit("product-form")
	b.Click("Create product")
	b.See("Sample App Pro", "Pro license", "Handbook", "pdt_sample")
	b.Audit("products")

	b.Click("Sources")
	b.Click("New source")
	b.Click("Dodo Payments")
	b.Click("Continue")
	b.Fill("Paste the signing secret", apptest.DodoSecret)
	b.Click("Save secret")
	b.See("Listening for the first event")
	b.Audit("source")
	return b.Text(".value code")
}
