package notify_test

import (
	"errors"
	"fmt"
	netmail "net/mail"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/mail"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestOnlyARefusalOfTheMailboxOrTheMessageIsFinal(t *testing.T) {
	t.Parallel()
	server := apptest.StartMailServer(t)
	sender, err := mail.NewSMTP(server.Settings["GRANTLINE_SMTP_URL"], netmail.Address{Address: "shop@example.com"})
	if err != nil {
		t.Fatal(err)
	}
	// The address has words that would change the verdict if they were read as part of the reply.
	const to = "relay.sender@example.com"
	const from, rcpt, data = apptest.AtSender, apptest.AtRecipient, apptest.AtContent
	const final, retried = true, false
	for _, reply := range []struct {
		final bool
		step  apptest.SMTPStep
		code  int
		text  string
	}{
		// Exim
		{retried, rcpt, 550, "relay not permitted"},
		{retried, rcpt, 550, "Verification failed for <shop@example.com> Unrouteable address Sender verify failed"},
		{retried, rcpt, 550, "Administrative prohibition"},
		{final, rcpt, 550, "Unrouteable address"},
		{final, data, 552, "Message size exceeds maximum permitted"},
		// Postfix
		{retried, rcpt, 554, "5.7.1 <" + to + ">: Relay access denied"},
		{retried, rcpt, 554, "5.7.1 <" + to + ">: Recipient address rejected: Access denied"},
		{retried, rcpt, 550, "5.1.0 <shop@example.com>: Sender address rejected: User unknown"},
		{retried, rcpt, 450, "4.1.2 <" + to + ">: Recipient address rejected: Domain not found"},
		{final, rcpt, 550, "5.1.1 <" + to + ">: Recipient address rejected: User unknown in relay recipient table"},
		{final, rcpt, 501, "5.1.3 Bad recipient address syntax"},
		{final, rcpt, 556, "5.1.10 <" + to + ">: Recipient address rejected: Domain does not accept mail (nullMX)"},
		{final, data, 552, "5.3.4 Error: message file too big"},
		{final, data, 550, "5.7.1 message content rejected"},
		// Exchange
		{retried, rcpt, 550, "5.7.1 Unable to relay"},
		{retried, rcpt, 550, "5.1.8 Access denied, bad outbound sender"},
		{retried, data, 554, "5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException"},
		{retried, data, 554, "5.2.252 SendAsDenied"},
		{final, rcpt, 550, "5.1.10 RESOLVER.ADR.RecipientNotFound"},
		// Amazon SES
		{retried, data, 554, "Message rejected: Email address is not verified."},
		{retried, data, 454, "Throttling failure: Daily message quota exceeded"},
		{final, data, 552, "Message is too long."},
		// SendGrid
		{retried, data, 550, "The from address does not match a verified Sender Identity."},
		{retried, from, 451, "Authentication failed: Maximum credits exceeded"},
		// Others
		{retried, from, 530, "5.7.0 Authentication required"},
		{retried, from, 550, "5.1.1 No such user"},
		{retried, rcpt, 550, "SMTP authentication is required"},
		{retried, rcpt, 553, "sorry, that domain isn't in my list of allowed rcpthosts"},
		{retried, rcpt, 550, "5.4.5 Daily user sending limit exceeded"},
		{retried, rcpt, 550, "Quota exceeded"},
		{retried, data, 552, "Monthly quota exceeded"},
		{final, rcpt, 550, "No such user here"},
		{final, rcpt, 552, "5.2.2 Mailbox over quota"},
		{final, data, 554, "5.7.1 Rejected as spam: https://shop.example/portal?token=hush is listed"},
	} {
		server.Refuse(reply.step, reply.code, reply.text)
		err := sender.Send(t.Context(), mail.Message{ID: "eml_1", To: netmail.Address{Address: to}})
		if err == nil || errors.Is(err, mail.ErrUndeliverable) != reply.final {
			t.Errorf("%+v gave %v", reply, err)
		} else if strings.Contains(err.Error(), to) || strings.Contains(err.Error(), "hush") {
			t.Errorf("the error has the recipient or a link: %v", err)
		}
	}
}

func TestMailOutlastsARefusalToRelay(t *testing.T) {
	env, server, product := start(t)
	env.ExpectFailure("relay not permitted")
	server.Refuse(apptest.AtRecipient, 550, "relay not permitted")
	env.Buy(apptest.Buyer, "pay_1", product)
	env.NewVisitor().Post(env.Portal()+"/sign-in", "email", apptest.Buyer)
	env.Drain()
	env.Merchant().Open("/dashboard").See("550: “relay not permitted”. It is being tried again.").SeeNo("Give up")

	server.Accept()
	env.Eventually("both e-mails", func() bool { return len(server.Received()) == 2 })
}

func TestEveryDroppedEmailIsLogged(t *testing.T) {
	env, server, product := start(t)
	wantDropped := func(want int) {
		t.Helper()
		env.Drain()
		if got := strings.Count(env.Log(), `msg="e-mail dropped"`); got != want {
			t.Fatalf("%d drops are logged, want %d:\n%s", got, want, env.Log())
		}
	}
	server.Refuse(apptest.AtRecipient, 550, "5.1.1 <"+apptest.Buyer+"> is unknown")
	env.Buy(apptest.Buyer, "pay_1", product)
	wantDropped(1)
	env.NewVisitor().Post(env.Portal()+"/sign-in", "email", apptest.Buyer)
	wantDropped(2)
	server.Refuse(apptest.AtRecipient, 550, "5.1.1 User unknown")
	env.Merchant().Post("/dashboard/team/invitations", "email", "support@example.com", "role", "support")
	wantDropped(3)
	env.NewVisitor().Post("/dashboard/forgot-password", "email", env.Owner)
	wantDropped(4)
	env.Advance(2 * time.Hour)
	sendDigests(env)
	wantDropped(5)
	env.NewVisitor().Post(env.Portal()+"/sign-in", "email", "stranger@example.com")
	wantDropped(5)

	env.ExpectFailure("relay not permitted")
	server.Refuse(apptest.AtRecipient, 550, "relay not permitted")
	env.NewVisitor().Post(env.Portal()+"/sign-in", "email", apptest.Buyer)
	wantDropped(5)
	env.Advance(time.Hour)
	// A retry that began before the clock moved fails once more.
	env.Eventually("the link to expire", func() bool {
		env.RunJobsNow("send_sign_in")
		return env.Count("river_job WHERE kind = 'send_sign_in' AND finalized_at IS NULL") == 0
	})
	wantDropped(6)
	if log := env.Log(); strings.Contains(log, "token=") || strings.Contains(log, apptest.Buyer) {
		t.Errorf("the log has a link or the address:\n%s", log)
	}
}

func TestOneOwnersMailboxNeitherBlocksNorRepeatsTheOthersEmail(t *testing.T) {
	env, server, product := start(t)
	other := env.NewBusiness("Deferred")
	env.Exec(`INSERT INTO memberships (user_id, business_id, role) SELECT id, $1, 'owner' FROM users WHERE email = $2`,
		env.Business.ID, other.Owner)
	env.Buy("nobody@refused.example", "pay_1", product)
	env.Drain()
	env.Advance(2 * time.Hour)
	env.ExpectFailure("Try again later")
	sendDigests(env)
	sendDigests(env)
	if mails := server.Received(); len(mails) != 1 {
		t.Fatalf("want one digest, got %d", len(mails))
	}

	env.Exec("UPDATE users SET email = 'back@example.com' WHERE email = $1", other.Owner)
	env.Eventually("the other owner's digest", func() bool {
		env.RunJobsNow("alert_owner")
		return len(server.Received()) > 1
	})
	if mails := server.Received(); len(mails) != 2 || mails[1].To != "back@example.com" {
		t.Errorf("want one more digest, to the other owner, got %+v", mails)
	}
}

func TestSendAgainSendsEveryFailedEmailOnce(t *testing.T) {
	env, server, product := start(t)
	other := env.NewBusiness("Other Studio")
	server.Refuse(apptest.AtContent, 552, "5.3.4 Error: message file too big")
	other.Buy(apptest.Buyer, "pay_1", other.Product("Pro", other.Entitlement(domain.TypeLicenseKey, "Key", `{}`)))
	env.Buy("nobody@refused.example", "pay_refused", product)
	env.Buy("refunded@example.com", "pay_refunded", product)
	const buyers = 205 // More than one batch.
	for i := range buyers {
		payment := apptest.Payment(fmt.Sprint("pay_", i), product, 1)
		payment["customer"] = apptest.JSON{"email": fmt.Sprintf("buyer%d@example.com", i)}
		env.Event("payment.succeeded", payment)
	}
	env.Drain()
	env.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_refunded"})
	server.Accept()

	merchant := env.Merchant()
	merchant.Open("/dashboard").See("Send again", "This gives up on 207 e-mails")
	merchant.Post("/dashboard/mails/resend").See("Sending 207 e-mails")
	merchant.Post("/dashboard/mails/resend")
	env.Drain()
	mails := server.Received()
	recipients := map[string]bool{}
	for _, sent := range mails {
		recipients[sent.To] = true
	}
	if len(mails) != buyers || len(recipients) != buyers || recipients["refunded@example.com"] {
		t.Errorf("%d e-mails went to %d buyers, want %d", len(mails), len(recipients), buyers)
	}
	merchant.Open("/dashboard").See("1 delivery e-mail not sent", "No such mailbox")
	other.Merchant().Open("/dashboard").See("1 delivery e-mail not sent", "too big")
}
