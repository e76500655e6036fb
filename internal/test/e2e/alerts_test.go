//go:build slow

package e2e_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/app/demo"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/sim/stripesim"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/browser"
	"github.com/grantline/grantline/store"
)

// startWithDiscord is a walk without browsers that has Discord connected, and the id of a role's entitlement.
func startWithDiscord(t *testing.T, settings ...apptest.Settings) (w *walk, role string) {
	t.Parallel()
	w = &walk{World: sim.Start()}
	t.Cleanup(w.Close)
	w.Env = apptest.Start(t, append(settings, w.Settings())...)
	w.Must(demo.Driver{App: w.App, World: w.World, Caller: w.Caller}.Connect(t.Context(), domain.TypeDiscord))
	return w, w.Entitlement(domain.TypeDiscord, "Patron role",
		fmt.Sprintf(`{"guild_id": %q, "role_id": %q}`, sim.DiscordGuild, sim.RolePatron))
}

func TestHomeLeadsFromEachTroubleToItsRemedy(t *testing.T) {
	stripe, mailServer := stripesim.Start(t), apptest.StartMailServer(t)
	w, role := startWithDiscord(t, apptest.Settings{"GRANTLINE_STRIPE_URL": stripe.URL}, mailServer.Settings)
	ctx := t.Context()

	w.Buy(apptest.Buyer, "pay_1",
		w.Product("Sample Game", w.Entitlement(domain.TypeLicenseKey, "Game key", `{"fulfillment_mode": "pool"}`)))
	w.Buy("nobody@refused.example", "pay_2", w.Product("Sample Club", role))
	source, err := w.Inbox.CreateSource(ctx, w.Caller, inbox.SourceInput{
		Provider: domain.ProviderStripe, Secret: hooksim.Secret,
	})
	w.Must(err)
	w.SendHook(w.Links.Hook(source.ID), hooksim.Secret, hooksim.Hook{Provider: domain.ProviderStripe, Body: "["})
	merchant := w.Merchant()
	merchant.Post("/dashboard/sources/"+source.ID+"/api-key", "api_key", "rk_live_wrong")
	merchant.Post("/dashboard/sources/" + source.ID + "/catch-up")
	w.Discord.Do(func() { w.Discord.BotToken = "a new token" })
	merchant.Post("/dashboard/connections/discord/test")
	w.Drain()

	b := signIn(t, w.Env)
	b.See("1 connection broken", "1 payment source not answering", "1 key pool empty", "Unreadable event",
		"1 delivery e-mail not sent")
	b.See("The mail server answered 550: “5.1.1 No such mailbox”. Since")
	b.Audit("home-alerts")
	b.Click("Give up")
	b.See("This gives up on Patron role for nobody@refused.example.")
	b.Click("Give up")
	b.SeeNo("delivery e-mail not sent")

	b.Click("Add keys")
	b.Fill("Keys", "SAMPLE-ONE")
	b.Click("Add to the pool")
	b.Click("Home")
	b.Click("Check the API key Stripe")
	b.See("Catching up failed.")
	b.Fill("Replace the API key", stripesim.Key)
	b.Click("Save API key")
	b.Click("Home")
	b.Click("Fix the connection Discord")
	if first := b.Text("main .card"); !strings.Contains(first, "Bot token") {
		t.Errorf("the credentials come after %q", first)
	}
	b.Audit("connection-broken")
	b.Fill("Bot token", "a new token")
	b.Click("Test and save")
	w.Drain()
	b.Click("Home")
	if left := b.Text("main"); strings.Contains(left, "broken") || strings.Contains(left, "not answering") ||
		strings.Contains(left, "key pool") {
		t.Errorf("Home still says %s", left)
	}
}

func TestEveryEmailIsAccessible(t *testing.T) {
	w, role := startWithDiscord(t)
	files := w.Entitlement(domain.TypeDigitalFiles, "Handbook", `{"instructions": "Unzip first."}`)
	w.File(files, "guide.pdf", "sample content")
	manual := w.Entitlement(domain.TypeLicenseKey, "Plug-in license", `{"fulfillment_mode": "manual"}`)
	grant := w.Buy(apptest.Buyer, "pay_1", w.Product("Sample Suite",
		w.Entitlement(domain.TypeLicenseKey, "Desktop license", `{}`), manual, files, role))[0]
	w.Drain()
	merchant := w.Merchant()
	merchant.Open("/dashboard/customers/" + grant.CustomerID).See("Waiting for the customer to connect Discord")
	merchant.Post("/dashboard/grants/" + grant.ID + "/rotate-key")
	merchant.Post("/dashboard/team/invitations", "email", "helper@example.com", "role", "support")
	w.NewVisitor().Post("/dashboard/forgot-password", "email", w.Owner)
	w.NewVisitor().Post(w.Portal()+"/sign-in", "email", apptest.Buyer)
	w.Discord.Do(func() { w.Discord.BotToken = "a new token" })
	merchant.Post("/dashboard/connections/discord/test")
	w.Drain()
	w.Advance(2 * time.Hour)
	w.Must(w.DB.InTx(t.Context(), func(tx *store.Tx) error { tx.Enqueue(queue.SendDigests{}); return nil }))

	mails := w.Mails()
	reader := httptest.NewServer(http.HandlerFunc(func(page http.ResponseWriter, r *http.Request) {
		at, _ := strconv.Atoi(r.URL.RawQuery)
		_, _ = io.WriteString(page, mails[at].HTML)
	}))
	defer reader.Close()
	b := browser.Start(t)
	for name, subject := range map[string]string{
		"delivery": "Your Sample Suite", "new-key": "Your new key", "sign-in": "Sign in to", "invitation": "Join",
		"reset": "Reset your", "alert": "Your Discord connection", "digest": "Sample Studio needs",
	} {
		at := slices.IndexFunc(mails, func(m apptest.Mail) bool { return strings.HasPrefix(m.Subject, subject) })
		if at < 0 {
			t.Fatalf("there is no e-mail about %q", subject)
		}
		b.Open(reader.URL + "?" + strconv.Itoa(at))
		b.Audit("email-" + name)
	}
}
