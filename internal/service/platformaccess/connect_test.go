package platformaccess_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
)

func (s *shop) wantAlerts(want int) {
	s.t.Helper()
	alerts := 0
	for _, mail := range s.Mails() {
		if mail.To == s.Owner && strings.Contains(mail.Subject, "needs attention") {
			alerts++
		}
	}
	if alerts != want {
		s.t.Fatalf("the owner got %d alerts, want %d", alerts, want)
	}
}

func TestEntitlementNeedsAConnectionAndAProvedPlace(t *testing.T) {
	s := newShop(t, domain.TypeDiscord)
	create := func(env *apptest.Env, config string) apptest.Response {
		return env.Call("POST", "/entitlements",
			`{"name": "Perk", "integration_type": "`+string(s.kind)+`", "integration_config": `+config+`}`)
	}
	for _, kind := range []domain.IntegrationType{domain.TypeGitHub, domain.TypeTelegram, domain.TypeNotion,
		domain.TypeDiscord} {
		s.kind = kind
		create(s.Env, s.usual()).Want(http.StatusUnprocessableEntity).
			WantText("is not connected", "/dashboard/connections/"+string(kind))
	}
	s.Must(s.Platforms.Connect(t.Context(), s.Caller, s.kind, s.Discord.Credentials()))
	if err := s.driver.Install(t.Context(), s.kind, sim.Ada); domain.KindOf(err) != domain.KindInvalid {
		t.Fatalf("someone who manages no server got %v", err)
	}
	s.connect()
	create(s.Env, `{"guild_id": "123"}`).Want(http.StatusUnprocessableEntity).WantText("This server is not connected")
	create(s.Env, role(sim.DiscordGuild, "")).Want(http.StatusUnprocessableEntity).WantText("@everyone")
	create(s.Env, role("", "ignore")).Want(http.StatusUnprocessableEntity).WantText("on_drift")
	create(s.NewBusiness("Other Studio"), s.usual()).Want(http.StatusUnprocessableEntity)
	create(s.Env, s.usual()).Want(http.StatusOK)
}

func TestCredentialsAreTestedAndKeptEncrypted(t *testing.T) {
	s := newShop(t, domain.TypeDiscord)
	merchant := s.Merchant()
	for _, kind := range []string{"discord", "github", "telegram", "notion"} {
		credentials := s.Credentials(kind)
		post := func(wrong string) apptest.Page {
			var pairs []string
			for name, value := range credentials {
				if name == wrong {
					value = "1:wrong"
				}
				pairs = append(pairs, name, value)
			}
			return merchant.Post("/dashboard/connections/"+kind, pairs...)
		}
		for name := range credentials {
			post(name).Is(http.StatusUnprocessableEntity)
		}
		if s.Count("connections WHERE type = $1", kind) != 0 {
			t.Fatalf("wrong %s credentials were stored", kind)
		}
		page := post("").See("The credentials work")
		for name, value := range credentials {
			if name == "client_id" {
				continue
			}
			page.SeeNo(value)
			if s.Count("connections WHERE position($1::bytea IN sealed) > 0", []byte(value)) > 0 {
				t.Errorf("%s's %s is stored in the clear", kind, name)
			}
		}
	}
}

func TestCredentialsCanComeFromTheSettings(t *testing.T) {
	t.Parallel()
	world := sim.Start()
	t.Cleanup(world.Close)
	settings := world.Settings()
	for name, value := range world.Discord.Credentials() {
		settings["GRANTLINE_DISCORD_"+strings.ToUpper(name)] = value
	}
	s := shopOf(t, apptest.Start(t, settings), world, domain.TypeDiscord)
	s.Merchant().Post("/dashboard/connections/discord", "from_settings", "true").See("come from this server’s settings")
	s.Must(s.driver.Install(t.Context(), s.kind, sim.Seller))
	s.subscribe(s.usual()).accept(sim.Ada).want(domain.GrantDelivered)
	if s.Count("connections WHERE sealed IS NULL") != 1 {
		t.Error("the settings' credentials were copied into the database")
	}
}

func TestBrokenConnectionRaisesOneAlertAndMendingResumesWhatWaited(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	staying, leaving := s.subscribe(role("", "")).accept(sim.Ada), s.subscribe(role(sim.RoleVIP, ""))
	s.edge.Do(func() { s.Discord.BotToken = "a new token" })
	before := len(s.edge.Calls())
	leaving.become("cancelled")
	arriving := s.subscribeAs("ben@example.com", s.usual())
	if calls := len(s.edge.Calls()) - before; calls != 1 {
		t.Errorf("Discord got %d calls with a token that it refuses, want 1", calls)
	}
	arriving.accept(sim.Ben).want(domain.GrantPending, "merchant")
	s.reconcile()
	staying.want(domain.GrantDelivered)
	s.wantAlerts(1)
	broken, err := s.DB.ListBrokenConnections(t.Context(), s.Business.ID)
	s.Must(err)
	if len(broken) != 1 {
		t.Fatalf("%d connections are broken", len(broken))
	}

	s.Merchant().Post("/dashboard/connections/discord", "client_id", s.Discord.ClientID, "bot_token", "a new token").
		SeeNo("Needs attention")
	s.Drain()
	arriving.want(domain.GrantDelivered)
	s.wantStanding(sim.Ada, "in")
	s.wantStanding(sim.Ben, "in Patron")
	s.wantAlerts(1)
}

func TestWorkWaitsWhileDisconnected(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	leaving, returning := s.subscribe(s.usual()).accept(sim.Ada), s.subscribe(role(sim.RoleVIP, "")).become("on_hold")
	s.Merchant().Post("/dashboard/connections/discord/disconnect")
	leaving.become("cancelled")
	returning.become("active").want(domain.GrantPending, "merchant")
	s.wantStanding(sim.Ada, "in Patron")
	s.connect().wantStanding(sim.Ada, "in VIP")
}
