package notify_test

import (
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/store"
)

func TestResendAfterAnOutageCarriesTheSameKey(t *testing.T) {
	env, server, product := start(t)
	env.ExpectFailure("dial failed")
	server.Down.Store(true)
	grant, merchant := env.Buy(apptest.Buyer, "pay_1", product)[0], env.Merchant()
	env.Eventually("the attempt to fail", func() bool { return env.Count("mails WHERE last_error <> ''") == 1 })
	merchant.Open("/dashboard/customers/" + grant.CustomerID).See("still being tried")
	server.Down.Store(false)
	env.Eventually("the e-mail", func() bool { return env.Count("mails WHERE status = 'sent'") == 1 })
	merchant.Post("/dashboard/grants/" + grant.ID + "/resend").See("on its way to " + apptest.Buyer)
	env.Drain()
	mails := server.Received()
	if len(mails) != 2 || !strings.Contains(mails[0].Text, grant.Key.Text) ||
		!strings.Contains(mails[1].Text, grant.Key.Text) {
		t.Fatalf("want the same key twice, got %+v", mails)
	}
}

func sendDigests(env *apptest.Env) {
	env.T.Helper()
	env.Must(env.DB.InTx(env.T.Context(), func(tx *store.Tx) error {
		tx.Enqueue(queue.SendDigests{})
		return nil
	}))
	env.Drain()
}

func TestDigestComesOnceADayWhileSomethingStaysBroken(t *testing.T) {
	env, server, product := start(t)
	grant := env.Buy("nobody@refused.example", "pay_1", product)[0]
	after := func(wait time.Duration, want int) {
		t.Helper()
		env.Drain()
		env.Advance(wait)
		sendDigests(env)
		if got := len(server.Received()); got != want {
			t.Fatalf("%d e-mails have come, want %d", got, want)
		}
	}
	after(30*time.Minute, 0)
	after(31*time.Minute, 1)
	if digest := server.Received()[0]; digest.To != env.Owner ||
		!strings.Contains(digest.Text, "1 delivery e-mail not sent") {
		t.Errorf("the digest is %+v", digest)
	}
	after(23*time.Hour, 1)
	after(time.Hour, 2)

	merchant := env.Merchant()
	merchant.Post("/dashboard/customers/"+grant.CustomerID+"/edit", "email", apptest.Buyer)
	env.ExpectFailure("dial failed")
	server.Down.Store(true)
	merchant.Post("/dashboard/grants/"+grant.ID+"/resend", "back", "/dashboard").
		See("1 delivery e-mail not sent", "It is being tried again")
	env.Drain()
	server.Down.Store(false)
	env.Eventually("the e-mail", func() bool {
		env.RunJobsNow("send_delivery")
		return env.Count("mails WHERE status = 'sent'") == 1
	})
	merchant.Open("/dashboard").See("Nothing needs your attention")
	after(25*time.Hour, 3)
	if server.Received()[2].To != apptest.Buyer {
		t.Error("the last e-mail is not the one that was resent")
	}
	env.Buy("other@refused.example", "pay_2", product)
	env.Drain()
	env.Merchant().Post("/dashboard/mails/dismiss").See("Gave up on 1 e-mail", "Nothing needs your attention")
}

func TestOnlyTheEmailAfterARotationSaysThatTheOldKeyHasStopped(t *testing.T) {
	env, server, product := start(t)
	grant := env.Buy(apptest.Buyer, "pay_1", product)[0]
	env.Drain()
	env.Merchant().Post("/dashboard/grants/"+grant.ID+"/rotate-key", "new_key", "SAMPLE-NEW-KEY")
	env.Drain()
	const news = "Your old key stopped working"
	mails := server.Received()
	if len(mails) != 2 || strings.Contains(mails[0].Text, news) {
		t.Fatalf("want an ordinary e-mail and then another, got %+v", mails)
	}
	if mail := mails[1]; mail.Subject != "Your new key for Pro from Sample Studio" ||
		!strings.Contains(mail.HTML, news) || strings.Contains(mail.Text, grant.Key.Text) {
		t.Errorf("the e-mail is %+v", mail)
	}
	mails[1].Find("SAMPLE-NEW-KEY\n" + news)
}
