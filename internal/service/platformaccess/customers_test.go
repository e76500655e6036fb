package platformaccess_test

import (
	"net/http"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
)

func TestErasureWaitsForThePlatformAndThenForgetsTheAccount(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	s.ExpectFailure("discord answered 502")
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	s.edge.Before(func(sim.Call) sim.Fault { return sim.Outage })
	s.Must(s.Lifecycle.EraseCustomer(t.Context(), s.Caller, sub.grant().CustomerID))
	s.Eventually("the removal to be stuck", func() bool { return s.Count("bindings WHERE trouble <> ''") == 1 })
	s.Merchant().Open("/dashboard").See("1 removal stuck", "Retry removal")

	s.edge.Before(nil)
	s.retryUntilInStep()
	s.wantStanding(sim.Ada, "in")
	s.RunJobsNow("finish_erasure")
	if s.Count("linked_accounts")+s.Count("placements")+s.Count("erasures WHERE finished_at IS NULL") != 0 {
		t.Error("the account is still known")
	}
	sub.become("active").want(domain.GrantRevoked)
}

func TestMergeBringsALinkedAccountAlong(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	gone, kept := s.subscribe(s.usual()).accept(sim.Ada), s.subscribeAs("kept@example.com", role(sim.RoleVIP, ""))
	s.Must(s.Lifecycle.MergeCustomers(t.Context(), s.Caller, gone.grant().CustomerID, kept.grant().CustomerID))
	s.Drain()
	s.wantStanding(sim.Ada, "in Patron VIP")
	gone.become("cancelled")
	s.wantStanding(sim.Ada, "in VIP")
}

func TestAnImportWithoutEmailsAsksNobodyToAct(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	sub := s.subscribe(s.usual()).accept(sim.Ada).become("cancelled")
	s.edge.Do(func() {
		s.Discord.Banned[sim.Ada] = true
		delete(s.Discord.Members, sim.Ada)
	})
	s.Product("VIP", s.Entitlement(s.kind, "VIP role", role(sim.RoleVIP, "")))
	before := len(s.Mails())

	s.Call("POST", "/imports", "email,product\n"+sub.email+",VIP").Want(http.StatusAccepted)
	mails, imported := s.Mails(), s.Grants()[1]
	if imported.Status != domain.GrantFailed || imported.Awaiting != domain.PartyCustomer || len(mails) != before {
		t.Fatalf("the grant is %s for the %s, with %d new e-mails", imported.Status, imported.Awaiting,
			len(mails)-before)
	}
	_, err := s.Lifecycle.ResendMail(t.Context(), s.Caller, imported.ID)
	s.Must(err)
	s.LastMail().Find("banned from the server")
}
