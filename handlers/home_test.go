package handlers_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestHomeCallsNothingDoneOrFixableUnlessItIs(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	owner := env.Merchant()
	env.Product("Bare")
	owner.Post("/dashboard/sources/new", "provider", "stripe")
	if done := owner.Open("/dashboard").Find(".steps .done"); done.Length() > 0 {
		t.Errorf("a product with no entitlement or a source with no secret counts as done: %s", done.Text())
	}

	hook := env.DodoSource()
	env.CallWith("", "POST", hook, "{}").Want(http.StatusUnauthorized)
	owner.Open("/dashboard").See("1 payment source rejecting requests")
	env.SendDodo(hook, "msg_1",
		apptest.DodoEvent("payment.succeeded", env.Now(), apptest.Payment("pay_1", "unlinked", 1)))
	env.Drain()
	owner.Open("/dashboard").See("Link a product").SeeNo("rejecting", "Ask an owner")
	support, _ := hire(env, owner, "helper@example.com", domain.RoleSupport)
	support.Open("/dashboard").See("1 event not applied", "Ask an owner to fix this").SeeNo("Link a product")

	env.Exec("UPDATE events SET outcome = 'received', cause = '', lacks = '[]'")
	owner.Open("/dashboard").SeeNo("not applied")
	env.Advance(domain.PlatformAlertDelay + time.Minute)
	owner.Open("/dashboard").See("1 event not applied", "It has not been processed")
}

func TestAReplayedWebhookStaysOnHomeUntilItIsTaken(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	endpoint := env.Call("POST", "/webhooks", apptest.JSON{"url": "https://example.com/", "disabled": true}).
		String("id")
	env.Exec("UPDATE webhook_endpoints SET url = $1, disabled = false", apptest.NewReceiver(t).URL)
	// This is a message as a replay leaves it, before its next attempt.
	env.Exec(`INSERT INTO webhook_messages
		VALUES ('evt_1', $1, $2, 'entitlement.created', '', '', 0, 'pending', 0, now() + '1 day', now() + '1 day')`,
		env.Business.ID, endpoint)
	owner := env.Merchant()
	owner.Open("/dashboard").SeeNo("endpoint failing")
	env.Exec(`INSERT INTO webhook_attempts (id, business_id, message_id, status_code, response, error, took_millis, at)
		VALUES ('att_1', $1, 'evt_1', 500, '', '', 1, now())`, env.Business.ID)
	owner.Open("/dashboard").See("1 webhook endpoint failing", "It is being tried again")
}
