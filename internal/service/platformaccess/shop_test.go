package platformaccess_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/app/demo"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// shop is a business connected to one simulated platform.
type shop struct {
	*apptest.Env
	*sim.World
	t      *testing.T
	driver demo.Driver
	kind   domain.IntegrationType
	edge   *sim.Edge
}

func newShop(t *testing.T, kind domain.IntegrationType) *shop {
	t.Parallel()
	world := sim.Start()
	t.Cleanup(world.Close)
	return shopOf(t, apptest.Start(t, world.Settings()), world, kind)
}

func shopOf(t *testing.T, env *apptest.Env, world *sim.World, kind domain.IntegrationType) *shop {
	return &shop{
		env, world, t, demo.Driver{App: env.App, World: world, Caller: env.Caller}, kind, world.Edges()[string(kind)],
	}
}

func openShop(t *testing.T, kind domain.IntegrationType) *shop { return newShop(t, kind).connect() }

func (s *shop) connect() *shop {
	s.t.Helper()
	s.Must(s.driver.Connect(s.t.Context(), s.kind))
	s.Drain()
	return s
}

// eitherWay runs a test under both readings of what the platform leaves undocumented.
func eitherWay(t *testing.T, kind domain.IntegrationType, test func(*shop)) {
	t.Parallel()
	for _, contrary := range []bool{false, true} {
		t.Run(fmt.Sprint("contrary ", contrary), func(t *testing.T) {
			s := newShop(t, kind)
			s.edge.Do(func() { s.edge.Contrary = contrary })
			test(s.connect())
		})
	}
}

func role(id, onDrift string) string {
	return fmt.Sprintf(`{"guild_id": %q, "role_id": %q, "on_drift": %q}`, sim.DiscordGuild, id, onDrift)
}

func repo(permission string) string {
	return fmt.Sprintf(`{"target_id": %q, "permission": %q}`, sim.GitHubRepo, permission)
}

// usual is the settings that a test takes when they do not matter.
func (s *shop) usual() string {
	return map[domain.IntegrationType]string{
		domain.TypeDiscord: role(sim.RolePatron, ""), domain.TypeGitHub: repo("pull"),
		domain.TypeTelegram: `{"chat_id": "` + sim.TelegramChat + `"}`, domain.TypeNotion: `{"notion_template_id": "` +
			s.Notion.Template + `"}`,
	}[s.kind]
}

// subscription is one of the buyer's, to a product with one entitlement.
type subscription struct {
	*shop
	id, productID, email string
}

func (s *shop) subscribe(config string) subscription { return s.subscribeAs(apptest.Buyer, config) }

func (s *shop) subscribeAs(email, config string) subscription {
	s.t.Helper()
	sub := subscription{s, domain.NewID("sub_"), s.Product("Club", s.Entitlement(s.kind, "Perk", config)), email}
	return sub.become("active")
}

func (sub subscription) report(status string) {
	sub.t.Helper()
	data := apptest.Subscription(sub.id, sub.productID, status, 1)
	data["customer"] = apptest.JSON{"email": sub.email}
	sub.Event("subscription."+status, data)
}

func (sub subscription) become(status string) subscription {
	sub.t.Helper()
	sub.report(status)
	sub.Drain()
	return sub
}

// grant is the subscription's newest.
func (sub subscription) grant() (found domain.GrantDetails) {
	for _, h := range sub.Grants() {
		if h.Purchase.ExternalID == sub.id {
			found = h
		}
	}
	return found
}

func (sub subscription) accept(who string) subscription {
	sub.t.Helper()
	sub.Must(sub.driver.Accept(sub.t.Context(), sub.grant().Grant, who))
	if sub.kind == domain.TypeTelegram {
		sub.Eventually("the request to be answered", func() bool { return sub.Telegram.Standing(who) != "asking" })
	}
	sub.Drain()
	return sub
}

// want fails the test unless the grant reads so, as "Failed merchant" or "Revoked refund".
func (sub subscription) want(status domain.GrantStatus, detail ...string) domain.GrantDetails {
	sub.t.Helper()
	h := sub.grant()
	if got := string(h.Awaiting) + string(h.Reason); h.Status != status || (len(detail) > 0 && got != detail[0]) {
		sub.t.Fatalf("the grant is %s %s %s, want %s %s", h.Status, got, h.ErrorMessage, status, detail)
	}
	return h
}

func (sub subscription) portalPath() string { return sub.Portal() + "/grants/" + sub.grant().ID }

func (s *shop) standing(who string) string {
	switch s.kind {
	case domain.TypeDiscord:
		return s.Discord.Standing(who)
	case domain.TypeGitHub:
		return s.GitHub.Standing(who)
	case domain.TypeTelegram:
		return s.Telegram.Standing(who)
	}
	return s.Notion.Outline(who)
}

func (s *shop) wantStanding(who, want string) {
	s.t.Helper()
	if got := s.standing(who); got != want {
		s.t.Fatalf("on %s, %s is %q, want %q", s.kind, who, got, want)
	}
}

// reconcile runs the periodic pass.
func (s *shop) reconcile() {
	s.t.Helper()
	s.Must(s.Platforms.ReconcileAll(s.t.Context()))
	s.Drain()
}

// retryUntilInStep does what the retries of the jobs would, without their waits.
func (s *shop) retryUntilInStep() {
	s.t.Helper()
	s.Eventually("the platform to be in step", func() bool {
		s.Advance(2 * time.Minute)
		ids, err := s.DB.ListPlacementsToClear(s.t.Context(), s.Business.ID, s.kind)
		s.Must(err)
		for _, id := range ids {
			_ = s.Platforms.Converge(s.t.Context(), s.Business.ID, id)
		}
		return len(ids) == 0 && s.Count("river_job WHERE kind = 'place_grants' AND state <> 'completed'") == 0 &&
			s.Count("bindings WHERE released_at IS NOT NULL OR applied <> asked") == 0
	})
}
