package platformaccess_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestSharedRoleGoesOnlyWithTheLastGrant(t *testing.T) {
	eitherWay(t, domain.TypeDiscord, func(s *shop) {
		first := s.subscribe(s.usual()).accept(sim.Ada)
		second := s.subscribe(s.usual())
		second.want(domain.GrantDelivered)
		first.become("cancelled")
		s.wantStanding(sim.Ada, "in Patron")
		second.become("cancelled")
		s.wantStanding(sim.Ada, "in")

		first.become("active")
		second.become("active")
		s.wantStanding(sim.Ada, "in Patron")
		var both sync.WaitGroup
		both.Go(func() { first.report("cancelled") })
		both.Go(func() { second.report("cancelled") })
		both.Wait()
		s.Drain()
		s.wantStanding(sim.Ada, "in")
	})
}

func TestMembershipEndsWithAKickButNotWhileARoleIsPaidFor(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	vip := s.subscribe(role(sim.RoleVIP, "")).accept(sim.Ada)
	membership := s.subscribe(role("", ""))
	membership.become("cancelled")
	s.wantStanding(sim.Ada, "in VIP")
	vip.become("cancelled")
	s.wantStanding(sim.Ada, "out")
}

func TestWhatAMemberHadBeforeStays(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	s.edge.Do(func() { s.Discord.Members[sim.Ada] = []string{sim.RolePatron} })
	subs := []subscription{
		s.subscribe(s.usual()).accept(sim.Ada), s.subscribe(role(sim.RoleVIP, "")), s.subscribe(role("", "")),
	}
	s.wantStanding(sim.Ada, "in Patron VIP")
	for _, sub := range subs {
		sub.become("cancelled")
	}
	s.wantStanding(sim.Ada, "in Patron")
}

func TestPlanChangeWithTheSameRoleMakesNoCall(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	sameRole := s.Entitlement(s.kind, "Same role", s.usual())
	before := len(s.edge.Calls())
	for _, entitlementID := range []string{sub.grant().EntitlementID, sameRole} {
		s.Event("subscription.plan_changed",
			apptest.Subscription(sub.id, s.Product("Another plan", entitlementID), "active", 1))
		s.Drain()
		sub.want(domain.GrantDelivered)
	}
	if calls := s.edge.Calls()[before:]; len(calls) > 0 {
		t.Fatalf("Discord was called: %s %s", calls[0].Method, calls[0].Path)
	}
	sub.productID = sub.grant().ProductID
	sub.become("cancelled")
	s.wantStanding(sim.Ada, "in")
}

func TestRoleReturnsAfterLeavingAndComingBackWithRepair(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	sub := s.subscribe(role(sim.RolePatron, "repair")).accept(sim.Ada)
	s.edge.Do(func() { delete(s.Discord.Members, sim.Ada) })
	s.reconcile()
	s.wantStanding(sim.Ada, "out")
	s.Customer(apptest.Buyer).Open(s.Portal()).See("Rejoin the server")

	s.edge.Do(func() { s.Discord.Members[sim.Ada] = []string{} })
	s.reconcile()
	s.wantStanding(sim.Ada, "in Patron")
	sub.want(domain.GrantDelivered)
}

func TestRefusedRepairRaisesOneAlertAndThePassGoesOn(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	ada := s.subscribe(role(sim.RoleVIP, "repair")).accept(sim.Ada)
	ben := s.subscribeAs("ben@example.com", s.usual()).accept(sim.Ben)
	s.edge.Do(func() {
		s.Discord.Members[sim.Ada], s.Discord.Members[sim.Ben] = []string{}, []string{}
		delete(s.Discord.Roles, sim.RoleVIP)
	})
	s.reconcile()
	s.reconcile()
	ada.want(domain.GrantDelivered)
	ben.want(domain.GrantRevoked, "platform_external")
	s.wantAlerts(1)
}

func TestTheConnectionPageShowsThatTheMembersIntentIsMissing(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	merchant := s.Merchant()
	merchant.Open("/dashboard/connections/discord").SeeNo("Intent is off", "could not be checked")
	s.edge.Do(func() { s.Discord.MembersIntent = false })
	merchant.Open("/dashboard/connections/discord").See("Intent is off", "apply again each year")
	s.edge.Before(func(sim.Call) sim.Fault { return sim.LostRequest })
	merchant.Open("/dashboard/connections/discord").See("could not be checked")
}

func TestDriftRevokesUntilTheMerchantRestores(t *testing.T) {
	eitherWay(t, domain.TypeDiscord, func(s *shop) {
		s.edge.Do(func() { s.Discord.MembersIntent = !s.edge.Contrary })
		ada, ben := s.subscribe(s.usual()).accept(sim.Ada), s.subscribeAs("ben@example.com", s.usual()).accept(sim.Ben)
		s.edge.Do(func() { s.Discord.Members[sim.Ada] = []string{} })
		before := len(s.edge.Calls())
		s.reconcile()
		ada.become("active").want(domain.GrantRevoked, "platform_external")
		ben.want(domain.GrantDelivered)
		asked := map[string]bool{}
		for _, call := range s.edge.Calls()[before:] {
			if strings.HasSuffix(call.Route, "{user_id}") {
				asked[call.Path] = true
			}
		}
		if want := map[bool]int{false: 1, true: 2}[s.edge.Contrary]; len(asked) != want {
			s.t.Errorf("%d members were checked singly, want %d", len(asked), want)
		}

		s.Must(s.Lifecycle.RestoreGrant(s.t.Context(), s.Caller, ada.grant().ID))
		s.Drain()
		s.wantStanding(sim.Ada, "in Patron")
	})
}

func TestSwitchedAccountLosesAccessAndTheNewOneReturnsWithoutConsent(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	sub := s.subscribe(s.usual()).accept(sim.Ada).accept(sim.Ben)
	s.wantStanding(sim.Ada, "in")
	s.wantStanding(sim.Ben, "in Patron")
	grant, merchant := s.Grants()[0], s.Merchant()
	for _, path := range []string{"/dashboard/grants/" + grant.ID, "/dashboard/customers/" + grant.CustomerID} {
		merchant.Open(path).See("Account linked", "Account changed", "from "+sim.Ada+" to "+sim.Ben)
	}
	sub.become("cancelled")
	s.wantStanding(sim.Ben, "in")

	s.edge.Do(func() {
		delete(s.Discord.Members, sim.Ben)
		s.Discord.ExpireTokens()
	})
	sub.become("active").want(domain.GrantDelivered)
	s.wantStanding(sim.Ben, "in Patron")
	s.wantStanding(sim.Ada, "in")
}

func TestDeadCustomerTokenAsksForConsentAgain(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	sub := s.subscribe(role("", "")).accept(sim.Ada).become("cancelled")
	s.edge.Do(func() { s.Discord.Deauthorise(sim.Ada) })
	sub.become("active").want(domain.GrantPending, "customer")
	if mails := s.Mails(); len(mails) != 2 {
		t.Fatalf("%d e-mails, want the purchase's and one that asks again", len(mails))
	}
	s.LastMail().Find(`/accept/`)
	sub.accept(sim.Ada).want(domain.GrantDelivered)
}

func TestRoleAboveTheBotWarnsFailsAndIsDeliveredOnRetry(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	merchant := s.Merchant()
	check := func(roleID string) apptest.Page {
		return merchant.Post("/dashboard/entitlements/check?type=discord", "integration_config.guild_id",
			sim.DiscordGuild, "integration_config.role_id", roleID)
	}
	check(sim.DiscordGuild).See("Every member has @everyone")
	check(sim.RoleBot).See("managed by an integration")
	check(sim.RoleModerator).See("Moderator is not below the bot’s role")
	check(sim.RolePatron).SeeNo("is not below", "lacks")

	sub := s.subscribe(role(sim.RoleModerator, "")).accept(sim.Ada)
	failed := sub.want(domain.GrantFailed, "merchant")
	s.Call("GET", "/grants/"+failed.ID, nil).WantText("discord_permission_denied")
	merchant.Open("/dashboard/grants/" + failed.ID).See("drag the bot’s role above")
	s.Customer(apptest.Buyer).Open(s.Portal()).See("could not be delivered yet").SeeNo("Server Settings")

	s.edge.Do(func() { s.Discord.Roles[sim.RoleBot].Position = 9 })
	s.Call("POST", "/grants/"+failed.ID+"/retry", nil).Want(http.StatusOK)
	s.Drain()
	sub.want(domain.GrantDelivered)
	s.wantStanding(sim.Ada, "in Moderator")

	s.edge.Do(func() { s.Discord.Roles[sim.RoleBot].Position = 3 })
	sub.become("cancelled").want(domain.GrantRevoked)
	merchant.Open("/dashboard/connections").See("1 stuck removal", sim.Ada)
	merchant.Open("/dashboard/grants/" + failed.ID).See("could not be removed on Discord")
	s.edge.Do(func() { s.Discord.Roles[sim.RoleBot].Position = 9 })
	merchant.Post("/dashboard/grants/" + failed.ID + "/retry-removal")
	s.Drain()
	s.wantStanding(sim.Ada, "in")
	merchant.Open("/dashboard/connections").SeeNo("stuck")
}

func TestARoleThatNoBotCanGiveIsRefusedUnlessDiscordIsDown(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	create := func(roleID string) apptest.Response {
		return s.Call("POST", "/entitlements",
			`{"name": "Perk", "integration_type": "discord", "integration_config": `+role(roleID, "")+`}`)
	}
	create(sim.RoleBot).Want(http.StatusUnprocessableEntity).
		WantText("integration_config.role_id", "managed by an integration")
	create("900000000000000099").Want(http.StatusOK)
	path := "/entitlements/" + create(sim.RoleModerator).Want(http.StatusOK).String("id")
	s.Call("PATCH", path, apptest.JSON{"integration_config": apptest.JSON{"role_id": sim.RoleBot}}).
		Want(http.StatusUnprocessableEntity)

	s.edge.Before(func(sim.Call) sim.Fault { return sim.Outage })
	create(sim.RolePatron).Want(http.StatusOK)
}

func TestBannedCustomerIsToldWhatToDo(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	s.edge.Do(func() { s.Discord.Banned[sim.Ada] = true })
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	sub.want(domain.GrantFailed, "customer")
	s.LastMail().Find("banned from the server")
	customer := s.Customer(apptest.Buyer)
	customer.Open(s.Portal()).See("banned from the server", "Change account")
	s.edge.Do(func() { clear(s.Discord.Banned) })
	customer.Post(sub.portalPath() + "/renew")
	s.Drain()
	sub.want(domain.GrantDelivered)
}

func TestEditingTheRoleLeavesExistingCustomersAndRemovesWhatTheyGot(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	s.Call("PATCH", "/entitlements/"+sub.grant().EntitlementID,
		apptest.JSON{"integration_config": apptest.JSON{"role_id": sim.RoleVIP}}).Want(http.StatusOK)
	s.reconcile()
	sub.become("active").want(domain.GrantDelivered)
	s.wantStanding(sim.Ada, "in Patron")
	sub.become("on_hold")
	s.wantStanding(sim.Ada, "in")
	sub.become("active")
	s.wantStanding(sim.Ada, "in VIP")
}

func TestEmptyBucketIsWaitedOutAndNeverHit(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	s.edge.Do(func() { s.Discord.BucketSize = 1 })
	s.subscribe(s.usual()).accept(sim.Ada).become("cancelled")
	for _, call := range s.edge.Calls() {
		if call.Status == http.StatusTooManyRequests {
			t.Errorf("%s %s was throttled", call.Method, call.Path)
		}
	}
	s.wantStanding(sim.Ada, "in")
}

func TestRetryOnHomeShowsTheAttemptAndItsResult(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	failed := s.subscribe(role(sim.RoleModerator, "")).accept(sim.Ada).want(domain.GrantFailed, "merchant")
	merchant, retry := s.Merchant(), "/dashboard/grants/"+failed.ID+"/retry"
	home := merchant.Open("/dashboard").Find(`form[action="`+retry+`"] [name=back]`).AttrOr("value", "")

	merchant.Post(retry, "back", home).See("1 grant paid for but not delivered")
	s.Drain()
	merchant.Open(home).See("Tried 2 times, and failed again", "drag the bot’s role above")

	// The placement cannot be written, so the attempt stays under way.
	s.ExpectFailure("violates check constraint")
	s.Exec("ALTER TABLE placements ADD CONSTRAINT outage CHECK (false) NOT VALID")
	s.edge.Do(func() { s.Discord.Roles[sim.RoleBot].Position = 9 })
	page := merchant.Post(retry, "back", home).See("1 grant paid for but not delivered", "Trying again")
	if page.Find("#alerts[hx-trigger]").Length() != 1 {
		t.Error("the alerts do not update by themselves")
	}
	s.Drain()
	s.Exec("ALTER TABLE placements DROP CONSTRAINT outage")
	s.Eventually("the delivery", func() bool {
		s.Exec("UPDATE river_job SET state = 'available', scheduled_at = now() WHERE state = 'retryable'")
		return s.Grants()[0].Status == domain.GrantDelivered
	})
	merchant.Open(home).See("is now delivered").SeeNo("not delivered", "hx-trigger=\"every")
}
