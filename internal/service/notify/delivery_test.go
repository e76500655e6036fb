package notify_test

import (
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestAHoldBeforeTheEmailWentOutOnlyPutsItOff(t *testing.T) {
	server := apptest.StartMailServer(t)
	env := apptest.Start(t, server.Settings)
	env.ExpectFailure("dial failed")
	product := env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
	become := func(status string) {
		env.Event("subscription."+status, apptest.Subscription("sub_1", product, status, 1))
		env.Drain()
	}
	server.Down.Store(true)
	become("active")
	become("on_hold")
	server.Down.Store(false)
	env.RunJobsNow("send_delivery")
	if sent := server.Received(); len(sent) != 0 {
		t.Fatalf("a revoked key was mailed: %s", sent[0].Text)
	}

	for _, status := range []string{"active", "on_hold", "active"} {
		become(status)
	}
	if sent := server.Received(); len(sent) != 1 || !strings.Contains(sent[0].Text, env.Grants()[0].Key.Text) {
		t.Errorf("want one e-mail with the key, got %d", len(sent))
	}
}
