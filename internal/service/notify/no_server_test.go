package notify_test

import (
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestLiveSalesWithNoMailServerWaitForOneButton(t *testing.T) {
	t.Parallel()
	installation := apptest.Settings{"DATABASE_URL": testdb.Empty(t), "GRANTLINE_DATA_DIR": t.TempDir()}
	env := apptest.Start(t, installation)
	product := env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
	grant := env.Buy(apptest.Buyer, "pay_1", product)[0]
	env.Buy("refunded@example.com", "pay_2", product)
	env.Drain()
	env.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_2"})
	customerPage := "/dashboard/customers/" + grant.CustomerID

	merchant := env.Merchant()
	merchant.Open("/dashboard").
		See("Your customers get no e-mail", "2 delivery e-mails not sent").SeeNo("Nothing needs", "Send again")
	merchant.Open(customerPage).
		See("The delivery e-mail was not sent. No mail server was set", "Delivery e-mail not sent").
		SeeNo("Delivery e-mail sent")
	env.NewVisitor().Post(env.Portal()+"/sign-in", "email", "stranger@example.com").
		See("No e-mail was sent").SeeNo("Check your e-mail", "on their way")
	env.NewVisitor().Post("/dashboard/forgot-password", "email", "stranger@example.com").
		See("No e-mail was sent").SeeNo("Check your e-mail", "on its way")
	merchant.Post("/dashboard/mails/resend").See("Set a mail server first")
	merchant.Post("/dashboard/grants/" + grant.ID + "/resend").See("not sent, since").SeeNo("on its way")
	if written := len(env.Mails()); written != 3 {
		t.Errorf("the outbox has %d e-mails", written)
	}
	// An earlier release recorded the refunded sale's e-mail as sent.
	env.Exec("UPDATE mails SET status = 'sent', last_error = '' WHERE purchase_id <> $1", grant.PurchaseID)
	env.Stop()

	server := apptest.StartMailServer(t)
	env.Server = apptest.StartEmpty(t, installation, server.Settings)
	env.Drain()
	env.Advance(48 * time.Hour)
	sendDigests(env)
	if mails := server.Received(); len(mails) != 0 {
		t.Fatalf("setting a mail server sent %q", mails[0].Subject)
	}
	merchant = env.Merchant()
	merchant.Open("/dashboard").See("2 delivery e-mails not sent", "Send again").SeeNo("get no e-mail")
	for range 2 {
		merchant.Post("/dashboard/mails/resend")
		env.Drain()
	}
	if mails := server.Received(); len(mails) != 1 || !strings.Contains(mails[0].Text, grant.Key.Text) {
		t.Fatalf("want one e-mail with the live key, got %+v", mails)
	}
	merchant.Open("/dashboard").See("Nothing needs your attention")
	merchant.Open(customerPage).See("Delivery e-mail sent").SeeNo("The delivery e-mail was not sent")

	// The outbox still has the e-mail that has now been sent.
	env.Stop()
	env.Server = apptest.StartEmpty(t, installation, server.Settings)
	env.Merchant().Open("/dashboard").See("Nothing needs your attention")
}

func TestHomeWarnsOfNoMailServerAfterGivingUpButNotForTestSales(t *testing.T) {
	t.Parallel()
	live := apptest.Start(t)
	test := live.Twin()
	for _, env := range []*apptest.Env{live, test} {
		env.Buy(apptest.Buyer, "pay_1", env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`)))
	}
	live.Drain()
	live.Merchant().Post("/dashboard/mails/dismiss").
		See("Gave up on 1 e-mail", "Your customers get no e-mail").SeeNo("Nothing needs")
	if test.Count("mails WHERE business_id = $1 AND status = 'sent'", test.Business.ID) != 1 {
		t.Error("the test sale's e-mail does not count as sent")
	}
}

func TestALaterEmailDoesNotHideAnUnsentOne(t *testing.T) {
	env, server, product := start(t)
	server.Refuse(apptest.AtContent, 552, "Message is too long.")
	env.Event("subscription.active", apptest.Subscription("sub_1", product, "active", 1))
	env.Drain()
	server.Accept()
	env.Event("subscription.plan_changed", apptest.Subscription("sub_1", product, "active", 2))
	env.Drain()
	env.Merchant().Open("/dashboard/customers/"+env.Grants()[0].CustomerID).
		See("The delivery e-mail was not sent.", "Delivery e-mail not sent", "Delivery e-mail sent")
}
