package platformaccess_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/store"
)

// wantJobs runs action and the jobs that follow it, and counts those jobs.
func (s *shop) wantJobs(placeGrants, converge int, action func()) {
	s.t.Helper()
	count := func(kind string) int { return s.Count("river_job WHERE kind = $1", kind) }
	placeBefore, convergeBefore := count("place_grants"), count("converge")
	action()
	s.Drain()
	gotPlace, gotConverge := count("place_grants")-placeBefore, count("converge")-convergeBefore
	if gotPlace != placeGrants || gotConverge != converge {
		s.t.Errorf("%d PlaceGrants and %d Converge jobs were queued, want %d and %d",
			gotPlace, gotConverge, placeGrants, converge)
	}
}

// wantDeliveries checks that the grant is Delivered, and how often it has become so.
func (sub subscription) wantDeliveries(want int) {
	sub.t.Helper()
	grant := sub.want(domain.GrantDelivered)
	if got := sub.Count("history WHERE grant_id = $1 AND step = $2", grant.ID, domain.StepGrantDelivered); got != want {
		sub.t.Errorf("the grant became Delivered %d times, want %d", got, want)
	}
}

func TestAConsentQueuesOnePlaceGrantsAndDeliversOnce(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	patron, vip := s.subscribe(s.usual()), s.subscribe(role(sim.RoleVIP, ""))

	s.wantJobs(1, 1, func() { patron.accept(sim.Ada) })
	patron.wantDeliveries(1)
	vip.wantDeliveries(1)

	// A switch converges the old account and the new one.
	s.wantJobs(1, 2, func() { patron.accept(sim.Ben) })
	patron.wantDeliveries(2)
	vip.wantDeliveries(2)
	s.wantStanding(sim.Ben, "in Patron VIP")
}

func TestAConsentForASecondCopyQueuesOnePlaceGrants(t *testing.T) {
	s := openShop(t, domain.TypeNotion)
	sub := s.subscribe(s.usual())
	for copies := 1; copies <= 2; copies++ {
		s.wantJobs(1, 1, func() { sub.accept(sim.Ada) })
		sub.wantDeliveries(copies)
	}
}

func TestAnAccountIsNotSavedWithoutItsGrantsChanging(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	sub := s.subscribe(s.usual())
	grant := sub.grant().Grant

	accepted := make(chan error, 1)
	s.Must(s.DB.InTx(t.Context(), func(tx *store.Tx) error {
		if _, err := tx.LockPurchase(t.Context(), grant.BusinessID, grant.PurchaseID); err != nil {
			return err
		}
		go func() { accepted <- s.driver.Accept(t.Context(), grant, sim.Ada) }()
		s.Eventually("the consent to wait for the purchase", func() bool {
			return s.Count("pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'") > 0
		})
		if s.Count("linked_accounts") != 0 {
			t.Error("jobs can see the account while its grant still waits for the customer")
		}
		return nil
	}))
	s.Must(<-accepted)
	s.Drain()
	sub.wantDeliveries(1)
}

func TestAnOutcomeOfPlaceQueuesNoPlaceGrants(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	linked := s.subscribe(s.usual()).accept(sim.Ada)
	waiting := s.subscribeAs("kept@example.com", role(sim.RoleVIP, ""))
	s.wantJobs(1, 1, func() {
		s.Must(s.Lifecycle.MergeCustomers(t.Context(), s.Caller, linked.grant().CustomerID, waiting.grant().CustomerID))
	})
	waiting.wantDeliveries(1)
}

func TestADeadlineThatPassesDuringDeliveryStillRemovesTheAccess(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	product := s.Product("Day pass", s.Entitlement(s.kind, "Perk", s.usual()))
	s.EditProduct(product, catalog.ProductPatch{AccessDays: domain.Set[int32](1)})
	s.Buy(apptest.Buyer, "pay_1", product)
	s.Drain()
	var once sync.Once
	s.edge.Before(func(call sim.Call) (none sim.Fault) {
		if call.Method == http.MethodPut {
			once.Do(func() { s.Advance(25 * time.Hour) })
		}
		return none
	})
	subscription{shop: s, id: "pay_1"}.accept(sim.Ada).want(domain.GrantRevoked)
	if s.Count("bindings") != 0 {
		t.Errorf("the revoked grant is still bound, and the account is %q", s.standing(sim.Ada))
	}
}

func TestRecordOutcomeStillQueuesPlaceGrants(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	pending := domain.PlatformOutcome{Status: domain.GrantPending, Awaiting: domain.PartyPlatform}
	s.wantJobs(1, 1, func() {
		s.Must(s.Lifecycle.RecordOutcome(t.Context(), s.Caller, sub.grant().ID, pending, false))
	})
	sub.wantDeliveries(2)
}

func TestAMergeDuringTheTokenExchangeStillDelivers(t *testing.T) {
	t.Parallel()
	for _, kind := range []domain.IntegrationType{domain.TypeDiscord, domain.TypeNotion} {
		t.Run(string(kind), func(t *testing.T) {
			s := openShop(t, kind)
			merged, kept := s.subscribe(s.usual()), s.subscribeAs("kept@example.com", s.usual())
			mergedID, keptID := merged.grant().CustomerID, kept.grant().CustomerID
			exchanging, proceed := make(chan struct{}), make(chan struct{})
			s.edge.Before(func(call sim.Call) (none sim.Fault) {
				if strings.HasSuffix(call.Path, "/token") {
					close(exchanging)
					<-proceed
				}
				return none
			})
			grant := merged.grant().Grant
			accepted := make(chan error, 1)
			go func() { accepted <- s.driver.Accept(t.Context(), grant, sim.Ada) }()

			<-exchanging
			s.Must(s.Lifecycle.MergeCustomers(t.Context(), s.Caller, mergedID, keptID))
			s.Drain()
			close(proceed)
			s.Must(<-accepted)
			s.Drain()
			merged.wantDeliveries(1)
		})
	}
}
