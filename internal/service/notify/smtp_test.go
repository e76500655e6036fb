package notify_test

import (
	"net/mail"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func start(t *testing.T) (env *apptest.Env, server *apptest.MailServer, product string) {
	t.Parallel()
	server = apptest.StartMailServer(t)
	env = apptest.Start(t, server.Settings)
	return env, server, env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
}

func TestMailWaitsForTheServerAndLeavesOutWhatEndedMeanwhile(t *testing.T) {
	env, server, product := start(t)
	env.ExpectFailure("dial failed")
	server.Down.Store(true)
	key := env.Buy(apptest.Buyer, "pay_1", product)[0].Key.Text
	env.Buy("refunded@example.com", "pay_2", product)
	env.Eventually("both attempts to fail", func() bool { return env.Count("mails WHERE last_error <> ''") == 2 })
	env.Merchant().Open("/dashboard").See("2 delivery e-mails")
	env.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_2"})

	server.Down.Store(false)
	env.Eventually("the retries", func() bool { return env.Count("mails WHERE status = 'queued'") == 0 })
	mails := server.Received()
	if len(mails) != 1 || mails[0].To != apptest.Buyer || !strings.Contains(mails[0].Text, key) ||
		!strings.Contains(mails[0].HTML, key) {
		t.Fatalf("want one e-mail with the key, got %+v", mails)
	}
	if from := mails[0].Header.Get("From"); from != `"Sample Studio" <access@example.com>` {
		t.Errorf("it is from %s", from)
	}
	if strings.Contains(env.Log(), "p@ss") || strings.Contains(env.Log(), key) {
		t.Error("the log has a secret")
	}
}

func TestRefusedRecipientIsNotRetried(t *testing.T) {
	env, _, product := start(t)
	env.Buy("nobody@refused.example", "pay_1", product)
	env.Drain()
	if env.Count("mails WHERE status = 'failed' AND last_error LIKE '%No such mailbox%'") != 1 ||
		env.Count("river_job WHERE state <> 'completed'") != 0 {
		t.Error("the e-mail is not marked as failed for good")
	}
}

func TestUsersTextStaysTextInMail(t *testing.T) {
	env, server, _ := start(t)
	const markup = `<img src=x> "Ünï" & co`
	config := `{"activation_message": "<script>alert(1)</script>"}`
	payment := apptest.Payment("pay_1", env.Product(markup, env.Entitlement(domain.TypeLicenseKey, markup, config)), 1)
	payment["customer"] = apptest.JSON{
		"email": apptest.Buyer, "name": "Sample\", other@example.com\r\nBcc: other@example.com",
	}
	env.Event("payment.succeeded", payment)
	env.Drain()

	sent := server.Received()[0]
	to, err := mail.ParseAddressList(sent.Header.Get("To"))
	if err != nil || len(to) != 1 || sent.Header.Get("Bcc") != "" {
		t.Errorf("the name got into the headers: %v (%v)", sent.Header, err)
	}
	if strings.Contains(sent.HTML, "<img src=x") || strings.Contains(sent.HTML, "<script") {
		t.Errorf("markup got into the HTML:\n%s", sent.HTML)
	}
	if !strings.Contains(sent.Subject, markup) || !strings.Contains(sent.Text, markup) {
		t.Errorf("the name was changed in %q or in:\n%s", sent.Subject, sent.Text)
	}
}
