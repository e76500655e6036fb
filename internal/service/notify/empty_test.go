package notify_test

import (
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

const allIsWell = "Nothing needs your attention"

func TestBuyersOfNothingAreShownAndToldWhenThereIsSomething(t *testing.T) {
	env, server, _ := start(t)
	merchant := env.Merchant()
	seen := 0
	// wantMails checks the new e-mails, which must each have the text.
	wantMails := func(count int, text string) {
		t.Helper()
		env.Drain()
		mails := server.Received()[seen:]
		seen += len(mails)
		if len(mails) != count {
			t.Fatalf("%d e-mails came, want %d: %+v", len(mails), count, mails)
		}
		for _, mail := range mails {
			if !strings.Contains(mail.Text, text) {
				t.Fatalf("the e-mail lacks %q: %s", text, mail.Text)
			}
		}
	}

	// Sold empty. One of the buyers is on hold when it is filled.
	files := env.Entitlement(domain.TypeDigitalFiles, "Handbook", `{}`)
	book := env.Product("Book", files)
	for _, path := range []string{"/dashboard/entitlements/" + files, "/dashboard/products/" + book} {
		merchant.Open(path).See("no file and no link")
	}
	merchant.Open("/dashboard").SeeNo("nothing to download")
	env.Buy("early@example.com", "pay_1", book)
	env.Event("subscription.active", apptest.Subscription("sub_1", book, "active", 1))
	env.WantGrants("Handbook Pending", "Handbook Pending")
	env.Event("subscription.on_hold", apptest.Subscription("sub_1", book, "on_hold", 1))
	wantMails(0, "")
	merchant.Open("/dashboard").See("1 entitlement sold with nothing to download", "Waiting for your files")
	buyer := env.Customer("early@example.com")
	buyer.Open(env.Portal()).See("you will get an e-mail").SeeNo("Delivered")
	first := env.File(files, "first.pdf", "sample")
	wantMails(1, "first.pdf")
	env.Event("subscription.active", apptest.Subscription("sub_1", book, "active", 1))
	wantMails(1, "first.pdf")
	env.WantGrants("Handbook Delivered", "Handbook Delivered")
	merchant.Open("/dashboard").See(allIsWell)

	// Emptied after sales. Only the buyer who came meanwhile is told of the link.
	env.Must(env.Catalog.RemoveFile(t.Context(), env.Caller, files, first.ID))
	merchant.Open("/dashboard").See("1 entitlement sold with nothing to download")
	buyer.Open(env.Portal()).See("no files just now").SeeNo("Delivered")
	env.Buy("late@example.com", "pay_2", book)
	env.Call("PATCH", "/entitlements/"+files, `{"integration_config": `+apptest.FilesByLink+`}`).Want(200)
	wantMails(1, "https://example.com/files")

	// Sold with instructions alone, which may be intended.
	notes := env.Entitlement(domain.TypeDigitalFiles, "Notes", `{"instructions": "Unzip it."}`)
	env.Buy(apptest.Buyer, "pay_3", env.Product("Notes", notes))
	wantMails(1, "Unzip it.")
	merchant.Open("/dashboard").See("its buyers have only the instructions")
	merchant.Post("/dashboard/entitlements/" + notes + "/dismiss-alert").See(allIsWell)
	env.File(notes, "notes.zip", "sample")
	wantMails(1, "notes.zip")
	env.File(notes, "more.zip", "sample")
	wantMails(0, "")

	// A product with no entitlement.
	bare := env.Product("Bare")
	merchant.Open("/dashboard/products/" + bare).See("Nothing is attached")
	env.Buy(apptest.Buyer, "pay_4", bare)
	merchant.Open("/dashboard").See("1 product sold with nothing attached", "Attach an entitlement")
	merchant.Post("/dashboard/products/"+bare, "name", "Bare", "entitlements", notes)
	merchant.Open("/dashboard").See("1 product sold with nothing attached", "Apply to customers")
	merchant.Post("/dashboard/products/" + bare + "/dismiss-alert").See(allIsWell)
}

func TestNothingIsCalledReadyOrMailedUnlessItIs(t *testing.T) {
	env, server, _ := start(t)
	manual := env.Entitlement(domain.TypeLicenseKey, "Key", `{"fulfillment_mode": "manual"}`)
	files := env.Entitlement(domain.TypeDigitalFiles, "Files", apptest.FilesByLink)
	grant := env.Buy(apptest.Buyer, "pay_1", env.Product("Suite", manual, files))[0]
	env.Drain()
	if html := server.Received()[0].HTML; strings.Contains(html, "is ready") {
		t.Errorf("the key is still awaited, but the e-mail says: %s", html)
	}
	env.Exec("UPDATE customers SET email = '', email_key = ''")
	env.Merchant().Post("/dashboard/grants/"+grant.ID+"/license-key", "key", "SAMPLE-KEY").
		See("the customer has no address").SeeNo("on its way")
}
