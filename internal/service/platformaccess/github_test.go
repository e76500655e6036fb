package platformaccess_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestEachPermissionIsGivenAndTheHighestLiveOneHolds(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	subs := []subscription{s.subscribe(repo("pull")).accept(sim.Ada)}
	s.wantStanding(sim.Ada, "invited pull")
	subs = append(subs, s.subscribe(repo("triage")))
	s.wantStanding(sim.Ada, "invited triage")
	s.GitHub.Accept(sim.Ada)
	for _, level := range []string{"push", "maintain", "admin"} {
		subs = append(subs, s.subscribe(repo(level)))
		s.wantStanding(sim.Ada, level)
	}
	for i, left := range []string{"maintain", "push", "triage", "pull", "out"} {
		subs[4-i].become("cancelled")
		s.wantStanding(sim.Ada, left)
	}
}

func TestLapsedInvitationIsNotDriftAndThePortalSendsAFreshOne(t *testing.T) {
	eitherWay(t, domain.TypeGitHub, func(s *shop) {
		s.edge.Do(func() { s.GitHub.PageSize = 1 })
		s.subscribeAs("ben@example.com", s.usual()).accept(sim.Ben)
		sub := s.subscribe(s.usual()).accept(sim.Ada)
		s.reconcile()
		sub.want(domain.GrantDelivered)

		s.Advance(8 * 24 * time.Hour)
		s.edge.Do(func() { s.GitHub.Invitations[1].Expired = true })
		s.reconcile()
		sub.want(domain.GrantDelivered)
		customer := s.Customer(apptest.Buyer)
		customer.Open(s.Portal()).See("Your invitation lapsed", "Send a new invitation")
		customer.Post(sub.portalPath() + "/renew")
		s.Drain()
		s.wantStanding(sim.Ada, "invited pull")
	})
}

func TestRefundCancelsAnOpenInvitationEvenOneAcceptedMeanwhile(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	grant := s.Buy(apptest.Buyer, "pay_1", s.Product("Kit", s.Entitlement(s.kind, "Source", s.usual())))[0]
	s.Must(s.driver.Accept(t.Context(), grant.Grant, sim.Ada))
	s.Drain()
	s.wantStanding(sim.Ada, "invited pull")
	s.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_1"})
	s.Drain()
	s.wantStanding(sim.Ada, "out")

	sub := s.subscribe(s.usual())
	s.wantStanding(sim.Ada, "invited pull")
	s.edge.Before(func(call sim.Call) sim.Fault {
		if call.Method == http.MethodDelete {
			s.GitHub.Accept(sim.Ada)
		}
		return 0
	})
	sub.become("cancelled")
	s.wantStanding(sim.Ada, "out")
}

func TestEarlierAccessIsNeverLoweredOrRemoved(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	s.edge.Do(func() {
		s.GitHub.Collaborators[sim.Ada], s.GitHub.Members[sim.Ben], s.GitHub.BasePermission = "push", "member", "triage"
	})
	lower := s.subscribe(repo("pull")).accept(sim.Ada)
	s.wantStanding(sim.Ada, "push")
	higher := s.subscribe(repo("admin"))
	s.wantStanding(sim.Ada, "admin")
	lower.become("cancelled")
	higher.become("cancelled")
	s.wantStanding(sim.Ada, "push")

	belowBase := s.subscribeAs("ben@example.com", repo("pull")).accept(sim.Ben)
	belowBase.want(domain.GrantDelivered)
	aboveBase := s.subscribeAs("ben@example.com", repo("push"))
	s.wantStanding(sim.Ben, "push")
	aboveBase.become("cancelled")
	s.wantStanding(sim.Ben, "out")
}

func TestOrganisationIsJoinedAndLeftAndItsOwnerIsUntouched(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	wantMember := func(who, want string) {
		t.Helper()
		var got string
		s.edge.Do(func() { got = s.GitHub.Members[who] })
		if got != want {
			t.Fatalf("%s is %q in the organisation, want %q", who, got, want)
		}
	}
	org := `{"target_id": "` + sim.GitHubOrg + `", "permission": "pull"}`
	sub, owner := s.subscribe(org).accept(sim.Ada), s.subscribeAs("seller@example.com", org).accept(sim.Seller)
	wantMember(sim.Ada, "pending")
	s.reconcile()
	sub.want(domain.GrantDelivered)
	s.GitHub.Accept(sim.Ada)
	sub.become("cancelled")
	owner.become("cancelled")
	wantMember(sim.Ada, "")
	wantMember(sim.Seller, "admin")
}

func TestDailyInvitationCapQueuesAndNeverFails(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	s.subscribeAs("ben@example.com", s.usual()).accept(sim.Ben)
	s.Exec("INSERT INTO quota_uses SELECT q.* FROM quota_uses q, generate_series(1, 49)")
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	sub.want(domain.GrantPending, "platform")
	s.wantStanding(sim.Ada, "out")
	s.Customer(apptest.Buyer).Open(s.Portal()).See("Yours is in the queue")

	// Invitations sent by hand fill the cap too, and only GitHub knows of those.
	s.Advance(25 * time.Hour)
	s.edge.Do(func() { s.GitHub.InvitedToday = 50 })
	s.RunJobsNow("converge")
	sub.want(domain.GrantPending, "platform")
	s.edge.Do(func() { s.GitHub.InvitedToday = 0 })
	s.RunJobsNow("converge")
	sub.want(domain.GrantDelivered)
	s.wantStanding(sim.Ada, "invited pull")
}

func TestARefusedInvitationReachesTheMerchantUnlessItMayBeTheCap(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	s.edge.Do(func() { s.GitHub.Objection = "Sample policy forbids outside collaborators" })
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	if h := sub.want(domain.GrantFailed, "merchant"); h.ErrorCode != "github_refused" ||
		h.ErrorMessage != "GitHub refused: Sample policy forbids outside collaborators" {
		t.Fatalf("the error is %s: %s", h.ErrorCode, h.ErrorMessage)
	}
	retry := func() {
		s.Must(s.Lifecycle.RetryGrant(t.Context(), s.Caller, sub.grant().ID))
		s.Drain()
	}
	after := func(d time.Duration) subscription {
		s.Advance(d)
		s.RunJobsNow("converge")
		return sub
	}

	s.edge.Do(func() { s.GitHub.Objection = "Over invitation rate limit" })
	retry()
	after(72*time.Hour).want(domain.GrantPending, "platform")

	s.edge.Do(func() { s.GitHub.Objection, s.GitHub.InvitedToday = "", 50 })
	after(time.Hour).want(domain.GrantPending, "platform")
	after(24*time.Hour).want(domain.GrantPending, "platform")
	after(2*time.Hour).want(domain.GrantFailed, "merchant")
	s.edge.Do(func() { s.GitHub.InvitedToday = 0 })
	retry()
	sub.want(domain.GrantDelivered)
}

func TestRenamesAndStaleTokensDoNotStopARemoval(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	s.GitHub.Accept(sim.Ada)
	s.edge.Do(func() {
		s.GitHub.RepoName, s.GitHub.Logins[sim.Ada], s.GitHub.Logins[sim.Ben] = "sample-org/renamed", "ada-renamed", sim.Ada
		s.GitHub.Collaborators[sim.Ben] = "push"
		s.GitHub.ExpireInstallationTokens()
	})
	s.reconcile()
	sub.want(domain.GrantDelivered)
	sub.become("cancelled")
	s.wantStanding(sim.Ada, "out")
	s.wantStanding(sim.Ben, "push")
}

func TestLosingTheRepositoryIsAnAlertAndRemovalByHandIsDrift(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	s.GitHub.Accept(sim.Ada)
	for _, loss := range []*bool{&s.GitHub.RepoHidden, &s.GitHub.Suspended} {
		s.edge.Do(func() { *loss = true })
		s.reconcile()
		s.reconcile()
		sub.want(domain.GrantDelivered)
		s.Merchant().Open("/dashboard/connections").See("Needs attention", "can no longer reach")
		s.edge.Do(func() { *loss = false })
		s.reconcile()
		s.Merchant().Open("/dashboard/connections").SeeNo("Needs attention")
	}
	s.wantAlerts(2)
	s.edge.Do(func() { clear(s.GitHub.Collaborators) })
	s.reconcile()
	sub.want(domain.GrantRevoked, "platform_external")
}

func TestPayingCustomerCannotConnectTheSellersRepository(t *testing.T) {
	s := newShop(t, domain.TypeGitHub)
	s.edge.Do(func() { s.GitHub.Collaborators[sim.Ada], s.GitHub.Members[sim.Ada] = "push", "member" })
	s.Must(s.Platforms.Connect(t.Context(), s.Caller, s.kind, s.GitHub.Credentials()))
	if err := s.driver.Install(t.Context(), s.kind, sim.Ada); domain.KindOf(err) != domain.KindInvalid ||
		s.Count("places") != 0 {
		t.Fatalf("a collaborator connected %d places: %v", s.Count("places"), err)
	}
}

func TestFormWarnsOfAPersonalRepositoryAndOfMissingPermission(t *testing.T) {
	s := newShop(t, domain.TypeGitHub)
	s.edge.Do(func() { s.GitHub.Personal, s.GitHub.ReadOnly = true, true })
	s.connect().Merchant().Open("/dashboard/entitlements/new?type=github").
		See("every collaborator write access", "lacks write access to Administration")
	if failed := s.subscribe(s.usual()).accept(sim.Ada).
		want(domain.GrantFailed, "merchant"); failed.ErrorCode != "github_permission_denied" {
		t.Errorf("the error code is %q", failed.ErrorCode)
	}
}

const wholeOrg = `{"target_id": "` + sim.GitHubOrg + `", "permission": "pull"}`

func TestARepositoryIsGivenAgainWhenTheOrganisationGrantEnds(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	s.edge.Do(func() { s.GitHub.BasePermission = "pull" })
	// Ada is a direct collaborator. Ben needs only the base permission.
	for who, permission := range map[string]string{sim.Ada: "push", sim.Ben: "pull"} {
		org := s.subscribeAs(who+"@example.com", wholeOrg).accept(who)
		s.GitHub.Accept(who)
		kit := s.subscribeAs(who+"@example.com", repo(permission))
		org.become("cancelled")
		s.reconcile()
		kit.want(domain.GrantDelivered)
		s.wantStanding(who, "invited "+permission)
		s.GitHub.Accept(who)
		kit.become("cancelled")
		s.wantStanding(who, "out")
	}
}

func TestANewOrganisationSendsMoreInvitationsOnAPaidPlan(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	s.edge.Do(func() { s.GitHub.OrgCreatedAt = time.Now() })
	s.subscribeAs("ben@example.com", wholeOrg).accept(sim.Ben)
	s.Exec("INSERT INTO quota_uses SELECT q.* FROM quota_uses q, generate_series(1, 49)")
	sub := s.subscribe(wholeOrg).accept(sim.Ada)
	sub.want(domain.GrantPending, "platform")
	s.edge.Do(func() { s.GitHub.Plan = "free" })
	s.RunJobsNow("converge")
	sub.want(domain.GrantPending, "platform")
	s.edge.Do(func() { s.GitHub.Plan = "team" })
	s.RunJobsNow("converge")
	sub.want(domain.GrantDelivered)
}

func TestTheDriftPassListsUnchangedInvitationsOnce(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	ada := s.subscribe(s.usual()).accept(sim.Ada)
	ben := s.subscribeAs("ben@example.com", s.usual()).accept(sim.Ben)
	s.edge.Do(func() { s.GitHub.Invitations[1].Expired = true })
	s.reconcile()
	if got := ben.grant().Platform.Presence; got != domain.PresenceLapsed {
		t.Errorf("an expired invitation is %q", got)
	}

	before := len(s.edge.Calls())
	s.reconcile()
	listings := 0
	for _, call := range s.edge.Calls()[before:] {
		if strings.HasSuffix(call.Route, "/invitations") {
			listings++
		}
	}
	if listings != 1 {
		t.Errorf("the invitations were listed %d times", listings)
	}

	s.edge.Do(func() { s.GitHub.Invitations = s.GitHub.Invitations[1:] })
	s.reconcile()
	ada.want(domain.GrantRevoked, "platform_external")
	ben.want(domain.GrantDelivered)
}
