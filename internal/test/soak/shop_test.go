//go:build slow

package soak

import (
	"fmt"
	"maps"
	"strings"

	"github.com/grantline/grantline/internal/app/demo"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/test/apptest"
)

const handbookText = "This is a sample handbook.\n"

// openShop does, with no faults and through a service of its own that it then
// stops, what takes a browser: connecting the platforms and linking accounts.
func (r *run) openShop(settings apptest.Settings) {
	e := apptest.Start(r.t, maps.Clone(settings))
	defer e.Stop()
	ctx, driver := r.t.Context(), demo.Driver{App: e.App, World: r.world, Caller: e.Caller}
	r.apiKey, r.keyring, r.hookPath = e.APIKey, e.Keyring, strings.TrimPrefix(e.DodoSource(), e.URL)
	stripe := e.Call("POST", "/sources", apptest.JSON{"provider": "stripe", "secret": hooksim.Secret})
	r.stripeHookPath = strings.TrimPrefix(stripe.String("url"), e.URL)
	e.Call("POST", "/webhooks", apptest.JSON{"url": r.mirror.url}).Want(200)

	// Members of the organisation need no invitation, of which GitHub allows 50 a day.
	r.world.GitHub.Do(func() {
		for who := range r.members {
			r.world.GitHub.Members[who] = "member"
		}
	})
	for _, kind := range []domain.IntegrationType{domain.TypeDiscord, domain.TypeGitHub, domain.TypeTelegram,
		domain.TypeNotion} {
		e.Must(driver.Connect(ctx, kind))
	}
	ids := map[string]string{
		key:      e.Entitlement(domain.TypeLicenseKey, key, `{}`),
		handbook: e.Entitlement(domain.TypeDigitalFiles, handbook, apptest.FilesByLink),
		reports:  e.Entitlement(domain.TypeFeatureFlag, reports, `{"feature_id": "reports"}`),
		role: e.Entitlement(domain.TypeDiscord, role,
			fmt.Sprintf(`{"guild_id": %q, "role_id": %q}`, sim.DiscordGuild, sim.RolePatron)),
		repo: e.Entitlement(domain.TypeGitHub, repo,
			fmt.Sprintf(`{"target_id": %q, "permission": "push"}`, sim.GitHubRepo)),
		chat: e.Entitlement(domain.TypeTelegram, chat, fmt.Sprintf(`{"chat_id": %q}`, sim.TelegramChat)),
	}
	e.File(ids[handbook], "handbook.txt", handbookText)
	for product, names := range attached {
		var entitlementIDs []string
		for _, name := range names {
			entitlementIDs = append(entitlementIDs, ids[name])
		}
		r.productIDs[product] = e.Product(product, entitlementIDs...)
		e.Link(r.productIDs[product], domain.ProviderDodo, r.productIDs[product])
	}

	for _, subscriptions := range r.members {
		e.Call("POST", "/events", subscriptions[0].event(0, r.productIDs)).Want(200)
	}
	for _, h := range e.Grants() {
		e.Must(driver.Accept(ctx, h.Grant, strings.TrimSuffix(h.Customer.Email, "@example.com")))
	}
	planner := e.Product("Planner", e.Entitlement(domain.TypeNotion, "Planner",
		fmt.Sprintf(`{"notion_template_id": %q}`, r.world.Notion.Template)))
	e.Must(driver.Accept(ctx, e.Buy("ada@example.com", "planner_ada", planner)[0].Grant, sim.Ada))
	r.until("the first deliveries", func() bool { return e.Count("grants WHERE status <> 'Delivered'") == 0 })

	// Ada's copy of the template is the pattern for Ben's, which is left for the run under faults.
	r.world.Notion.Before(func(call sim.Call) sim.Fault {
		if strings.Contains(call.Path, "oauth") {
			return 0
		}
		return sim.Throttled
	})
	e.Must(driver.Accept(ctx, e.Buy("ben@example.com", "planner_ben", planner)[0].Grant, sim.Ben))
}
