package platformaccess_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/sim"
)

// standings is how the usual grant shows on each platform, and how its end does.
var standings = map[domain.IntegrationType]struct{ given, gone string }{
	domain.TypeDiscord: {"in Patron", "in"}, domain.TypeGitHub: {"invited pull", "out"},
	domain.TypeTelegram: {"member", "left"}, domain.TypeNotion: {wholeCopy, wholeCopy},
}

// failEachCallOnce makes the first of every distinct call fail, and returns a count of those so far.
func (s *shop) failEachCallOnce(fault sim.Fault) (count func() int) {
	var mu sync.Mutex
	seen := map[string]bool{}
	s.edge.Before(func(call sim.Call) sim.Fault {
		key := call.Method + call.Path + string(call.Request)
		switch {
		case strings.Contains(call.Path, "oauth"), strings.HasSuffix(call.Path,
			"/users/@me"), strings.HasSuffix(call.Path, "/user"):
			return 0 // Someone is waiting at a page for these, and is told to try again.
		case strings.Contains(key, "file_upload"):
			key = "upload " + call.Route // Each try has a new id.
		}
		mu.Lock()
		defer mu.Unlock()
		if seen[key] {
			return 0
		}
		seen[key] = true
		return fault
	})
	return func() int {
		mu.Lock()
		defer mu.Unlock()
		return len(seen)
	}
}

func TestAFaultOnAnyCallLosesNothingAndIsNeverDrift(t *testing.T) {
	t.Parallel()
	for kind, want := range standings {
		for _, fault := range []sim.Fault{sim.Throttled, sim.Outage, sim.LostRequest, sim.LostReply} {
			t.Run(string(kind)+" "+fault.String(), func(t *testing.T) {
				s := openShop(t, kind)
				s.ExpectFailure("no answer from", "answered 502")
				failed := s.failEachCallOnce(fault)
				sub := s.subscribe(s.usual())
				s.retryUntilInStep()
				s.Must(s.driver.Accept(t.Context(), sub.grant().Grant, sim.Ada))
				s.Eventually("the account to be linked", func() bool { return sub.grant().Platform.Account != "" })
				s.hurryNotionCopy()
				s.retryUntilInStep()
				s.wantStanding(sim.Ada, want.given)
				sub.want(domain.GrantDelivered)
				if failed() < 3 {
					t.Fatalf("only %d calls failed", failed())
				}

				targets, err := s.DB.ListBusyTargets(t.Context(), s.Business.ID, kind)
				s.Must(err)
				failed = s.failEachCallOnce(fault)
				for before := -1; before != failed(); {
					before = failed()
					s.Advance(2 * time.Minute)
					s.Must(s.Platforms.VerifyTarget(t.Context(), queue.VerifyTarget{
						BusinessID: s.Business.ID, Type: kind, Target: targets[0].Target,
					}))
					sub.want(domain.GrantDelivered)
				}

				s.failEachCallOnce(fault)
				sub.report("cancelled")
				s.retryUntilInStep()
				s.wantStanding(sim.Ada, want.gone)
				if s.Count("history WHERE step = 'grant.failed'") > 0 ||
					s.Count("connections WHERE trouble <> ''") > 0 {
					t.Error("a passing fault failed the grant or raised an alert")
				}
			})
		}
	}
}

func TestRevokeThatRacesADeliveryLeavesNobodyWithAccess(t *testing.T) {
	t.Parallel()
	lastWrites := map[domain.IntegrationType]string{
		domain.TypeDiscord: "/roles/", domain.TypeGitHub: "/collaborators/", domain.TypeTelegram: "approveChatJoinRequest",
	}
	for kind, write := range lastWrites {
		t.Run(string(kind), func(t *testing.T) {
			s := openShop(t, kind)
			sub := s.subscribe(s.usual())
			reached, proceed := make(chan struct{}), make(chan struct{})
			var first sync.Once
			s.edge.Before(func(call sim.Call) sim.Fault {
				if call.Method != http.MethodGet && strings.Contains(call.Path, write) {
					first.Do(func() { close(reached); <-proceed })
				}
				return 0
			})
			s.Must(s.driver.Accept(t.Context(), sub.grant().Grant, sim.Ada))
			<-reached
			sub.report("cancelled")
			s.Eventually("the removal to start", func() bool {
				return s.Count("pg_locks l JOIN pg_database d ON d.oid = l.database WHERE d.datname = current_database() AND locktype = 'advisory' AND NOT granted") > 0
			})
			close(proceed)
			s.Drain()
			sub.want(domain.GrantRevoked, "subscription_cancelled")
			s.wantStanding(sim.Ada, standings[kind].gone)
		})
	}
}

func TestUnansweredGrantThatLandsAfterTheRemovalIsRemovedToo(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	s.ExpectFailure("no answer from")
	s.edge.Before(func(call sim.Call) sim.Fault {
		if call.Method == http.MethodPut && strings.Contains(call.Path, "/roles/") {
			return sim.LostRequest
		}
		return 0
	})
	s.subscribe(s.usual()).accept(sim.Ada).become("cancelled")
	s.edge.Do(func() { s.Discord.Members[sim.Ada] = []string{sim.RolePatron} })
	s.retryUntilInStep()
	s.wantStanding(sim.Ada, "in")
}

func TestRemovalOutlastsTheJobsAttempts(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	s.ExpectFailure("discord answered 502")
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	s.edge.Before(func(sim.Call) sim.Fault { return sim.Outage })
	sub.become("cancelled")
	s.Exec("UPDATE river_job SET attempt = max_attempts - 1 WHERE kind = 'converge' AND state <> 'completed'")
	s.RunJobsNow("converge")
	s.edge.Before(nil)
	s.RunJobsNow("converge")
	s.wantStanding(sim.Ada, "in")
}
