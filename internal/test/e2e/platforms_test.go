//go:build slow

package e2e_test

import (
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/browser"
)

// walk is one platform's story, from connecting to removal.
type walk struct {
	*apptest.Env
	*sim.World
	merchant, customer *browser.Browser
	productID          string
}

func startWalk(t *testing.T) *walk {
	t.Parallel()
	w := &walk{World: sim.Start()}
	t.Cleanup(w.Close)
	w.Env = apptest.Start(t, w.Settings())
	w.merchant = signIn(t, w.Env)
	return w
}

func (w *walk) enterCredentials(label string) {
	labels := map[string]string{"client_id": "Client id", "client_secret": "Client secret", "bot_token": "Bot token",
		"private_key": "Private key"}
	name := strings.ToLower(label)
	w.merchant.Click("Connections")
	w.merchant.Click("Connect " + label)
	w.merchant.Audit("connection-" + name)
	if name != "telegram" {
		// The URL that the page gives to copy is the only one that the platform then allows.
		w.Register(name, w.merchant.Text(".value code"))
	}
	for field, value := range w.Credentials(name) {
		w.merchant.Fill(labels[field], value)
	}
	w.merchant.Click("Test and save")
	w.merchant.See("The credentials work", "One step to go")
}

func (w *walk) install(button, place string) {
	w.merchant.Click(button)
	w.merchant.Click("Continue as " + sim.Seller)
	w.merchant.See("Connected", place)
	w.merchant.Click("Create an entitlement")
}

// sell saves the open entitlement form, has the buyer subscribe, and opens the link in their e-mail.
func (w *walk) sell(name, mailedLink string) {
	w.merchant.Fill("Name", name)
	w.merchant.Click("Create entitlement")
	w.merchant.See("The entitlement is created.")
	url := w.merchant.URL()
	w.productID = w.Product("Sample Club", url[strings.LastIndex(url, "/")+1:])
	w.Event("subscription.active", apptest.Subscription("sub_1", w.productID, "active", 1))
	w.customer = browser.Start(w.T)
	w.customer.Open(w.LastMail().Find(`http\S+/` + mailedLink + `/\S+`))
}

func (w *walk) openPortal() {
	w.customer.Open(w.PortalLink(apptest.Buyer))
	w.customer.Click("Continue")
}

func (w *walk) cancel() {
	w.Event("subscription.cancelled", apptest.Subscription("sub_1", w.productID, "cancelled", 1))
	w.Drain()
	w.customer.Open(w.URL + w.Portal())
	w.customer.See("Revoked", "Your subscription was cancelled.")
}

func (w *walk) await(standing func(string) string, who, want string) {
	w.T.Helper()
	w.Eventually(who+" to be "+want, func() bool { return standing(who) == want })
}

func TestDiscordFromConnectingToRemoval(t *testing.T) {
	w := startWalk(t)
	w.Discord.Do(func() { w.Discord.MembersIntent = false })
	w.enterCredentials("Discord")
	w.merchant.See("Server Members Intent is off")
	w.merchant.Audit("connection-discord-warning")
	w.install("Add the bot to a server", "Sample Community")
	w.merchant.Select("Role", "Moderator")
	w.merchant.See("Moderator is not below the bot’s role")
	w.merchant.Audit("entitlement-discord")
	w.merchant.Select("Role", "Patron")
	w.merchant.SeeNo("is not below")
	w.sell("Patron role", "accept")
	w.merchant.See("Role Patron")
	w.merchant.SeeNo(sim.RolePatron)

	w.customer.Audit("accept")
	w.customer.Click("Connect Discord")
	w.customer.Click("Refuse")
	w.customer.See("Discord was not connected")
	w.customer.Audit("accept-refused")
	w.customer.Click("Try again")
	w.customer.Click("Connect Discord")
	w.customer.Click("Continue as " + sim.Ada)
	w.customer.See("Delivered", "You are in the server")
	w.await(w.Discord.Standing, sim.Ada, "in Patron")

	w.openPortal()
	w.customer.Click("Change account")
	w.customer.See(sim.Ada + " loses it")
	w.customer.Click("Change account")
	w.customer.Click("Continue as " + sim.Ben)
	w.customer.See("Linked to "+sim.Ben, "Delivered")
	w.customer.Audit("portal-discord")
	w.await(w.Discord.Standing, sim.Ada, "in")

	w.Discord.Do(func() { w.Discord.Roles[sim.RoleBot].Position = 0 })
	w.cancel()
	w.merchant.Click("Connections")
	w.merchant.See("1 stuck removal")
	w.merchant.Audit("connections")
	w.merchant.Click(sim.Ben)
	w.merchant.Audit("grant-stuck")
	w.Discord.Do(func() { w.Discord.Roles[sim.RoleBot].Position = 3 })
	w.merchant.Click("Retry removal")
	w.await(w.Discord.Standing, sim.Ben, "in")
}

func TestGitHubFromConnectingToRemoval(t *testing.T) {
	w := startWalk(t)
	w.enterCredentials("GitHub")
	w.install("Sign in with GitHub", sim.GitHubRepo)
	w.merchant.Select("Repository or organisation", sim.GitHubRepo)
	w.merchant.SeeNo("base permission")
	w.merchant.Select("Permission", "Triage")
	w.sell("Source code", "accept")

	w.openPortal()
	w.customer.Click("Connect GitHub")
	w.customer.Click("Continue as " + sim.Ada)
	w.customer.See("Delivered", "GitHub has invited you")
	w.customer.Audit("portal-github")
	w.customer.Click("Open on GitHub")
	w.customer.Click("Accept as " + sim.Ada)
	w.await(w.GitHub.Standing, sim.Ada, "triage")
	w.cancel()
	w.await(w.GitHub.Standing, sim.Ada, "out")
}

func TestTelegramFromConnectingToRemoval(t *testing.T) {
	w := startWalk(t)
	w.enterCredentials("Telegram")
	w.Telegram.Post(sim.Seller, w.merchant.Text(".steps li:nth-child(2) code"))
	w.merchant.See("Sample Lounge", "Connected")
	w.merchant.Audit("connection-telegram-done")
	w.merchant.Click("Create an entitlement")
	w.sell("Members’ lounge", "open")

	w.customer.Click("Ask to join as " + sim.Ada)
	w.await(w.Telegram.Standing, sim.Ada, "member")
	w.openPortal()
	w.customer.See("Delivered", "You are in the chat", "Linked to @"+sim.Ada)
	w.cancel()
	w.await(w.Telegram.Standing, sim.Ada, "left")
}

func TestNotionFromConnectingToRevoking(t *testing.T) {
	w := startWalk(t)
	w.enterCredentials("Notion")
	w.install("Choose template pages", "Workspace of "+sim.Seller)
	w.merchant.See("cannot copy all of this template", "cannot take back a copy")
	w.merchant.Audit("entitlement-notion")
	w.sell("Planner", "accept")
	w.merchant.See("Sample Planner")

	w.customer.Click("Connect Notion")
	w.customer.Click("Continue as " + sim.Ada)
	w.customer.See("Delivered")
	w.merchant.Open(w.URL + "/dashboard/grants/" + w.Grants()[0].ID)
	w.merchant.See("This copy lacks parts of your template")
	w.merchant.Audit("grant-notion-losses")
	w.customer.Click("Open in Notion")
	w.customer.See("Sample Planner", "workspace of "+sim.Ada)
	w.openPortal()
	w.cancel()
	if !strings.Contains(w.Notion.Outline(sim.Ada), "Notes of the task") {
		t.Error("the copy did not stay")
	}
}

func TestFramerAndFigmaLinksWorkUntilRevoked(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ label, field, button, path string }{
		{"Framer", "Remix link", "Remix in Framer", "/remix/sample"}, {
			"Figma", "File link", "Open in Figma", "/file/sample",
		},
	} {
		t.Run(c.label, func(t *testing.T) {
			w := startWalk(t)
			w.merchant.Open(w.URL + "/dashboard/entitlements/new")
			w.merchant.Click(c.label)
			w.merchant.See("Revoking cannot take back")
			w.merchant.Fill(c.field, "sample")
			w.sell("Template", "open")
			w.customer.See(c.path)

			w.openPortal()
			w.customer.See("Delivered")
			w.customer.Click(c.button)
			w.customer.See(c.path)
			link := w.Grants()[0].AccessURL
			w.cancel()
			w.customer.Open(link)
			w.customer.See("This access has ended")
			if c.label == "Figma" {
				w.customer.Audit("link-ended")
			}
		})
	}
}
