package inbox_test

import (
	"crypto/rand"
	"fmt"
	mathrand "math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/store"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type (
	obj  = hooksim.Object
	hook = hooksim.Hook
)

const (
	buyer = apptest.Buyer
	day   = 24 * time.Hour
	// The provider's ids of the shop's products.
	idA, idB = "101", "102"
)

var start = time.Now().Add(-time.Hour).Truncate(time.Second)

// at is a time in the recent past, in order of minute.
func at(minute int) time.Time { return start.Add(time.Duration(minute) * time.Minute) }

// shop is a business with one source, that sells A and B. Each has a key named after it.
type shop struct {
	*apptest.Env
	source domain.Source
	a, b   string
}

func serve(t *testing.T, settings ...apptest.Settings) *apptest.Server {
	t.Parallel()
	return apptest.StartEmpty(t, settings...)
}

func open(server *apptest.Server, provider domain.Provider) shop {
	return openIn(server.NewBusiness("Sample "+rand.Text()), provider)
}

func openIn(env *apptest.Env, provider domain.Provider) shop {
	s := shop{Env: env}
	s.a = s.Product("A", s.Entitlement(domain.TypeLicenseKey, "A", `{}`))
	s.b = s.Product("B", s.Entitlement(domain.TypeLicenseKey, "B", `{}`))
	s.Link(s.a, provider, idA)
	s.Link(s.b, provider, idB)
	var err error
	s.source, err = s.Inbox.CreateSource(s.T.Context(), s.Caller,
		inbox.SourceInput{Provider: provider, Secret: hooksim.Secret})
	s.Must(err)
	return s
}

// post delivers webhooks without waiting for them to be applied.
func (s shop) post(hooks ...hook) {
	s.T.Helper()
	for _, h := range hooks {
		s.SendHook(s.Links.Hook(s.source.ID), hooksim.Secret, h).Want(http.StatusOK)
	}
}

// send delivers webhooks, each applied before the next.
func (s shop) send(hooks ...hook) {
	s.T.Helper()
	for _, h := range hooks {
		s.post(h)
		s.Drain()
	}
}

// want compares the grants in any order, as "A Delivered" or "A Revoked refund".
func (s shop) want(want ...string) {
	s.T.Helper()
	s.Drain()
	var got []string
	for _, h := range s.Grants() {
		got = append(got, strings.TrimSpace(fmt.Sprintf("%s %s %s", h.Entitlement.Name, h.Status, h.Reason)))
	}
	slices.Sort(got)
	if !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		s.T.Fatalf("the grants are %q, want %q; the events are %+v", got, want, s.events())
	}
}

func (s shop) live() (names []string) {
	for _, h := range s.Grants() {
		if h.Status == domain.GrantDelivered {
			names = append(names, h.Entitlement.Name)
		}
	}
	slices.Sort(names)
	return names
}

// events lists the business's events, newest first.
func (s shop) events() []domain.EventSummary {
	events, err := s.DB.ListEvents(s.T.Context(), s.Business.ID, store.EventFilter{}, store.Page{})
	s.Must(err)
	return events
}

// wantLast checks the newest event's outcome and part of its cause, and returns its id.
func (s shop) wantLast(outcome domain.Outcome, cause string) string {
	s.T.Helper()
	s.Drain()
	last := s.events()[0]
	if last.Outcome != outcome || !strings.Contains(last.Cause, cause) {
		s.T.Fatalf("%s is %s (%q), want %s (%q)", last.Type, last.Outcome, last.Cause, outcome, cause)
	}
	return last.ID
}

func (s shop) count(table string) int { return s.Count(table+" WHERE business_id = $1", s.Business.ID) }

// step is an event and the grants after it, when events come in order.
type step struct {
	hook   hook
	grants []string
}

func then(h hook, grants ...string) step { return step{h, grants} }

// play checks a story step by step. After that, its first half and the whole of
// it are each delivered backwards, and shuffled with repeats, and must leave the same access.
func play(server *apptest.Server, story ...step) {
	server.T.Helper()
	provider := story[0].hook.Provider
	s := open(server, provider)
	var hooks []hook
	var liveAfter [][]string
	for _, step := range story {
		s.send(step.hook)
		s.want(step.grants...)
		hooks, liveAfter = append(hooks, step.hook), append(liveAfter, s.live())
	}

	random := mathrand.New(mathrand.NewPCG(1, uint64(len(story))))
	for _, length := range []int{(len(story) + 1) / 2, len(story)} {
		backwards, shuffled := open(server, provider), open(server, provider)
		for _, h := range slices.Backward(hooks[:length]) {
			backwards.send(h)
		}
		twice := slices.Concat(hooks[:length], hooks[:length])
		random.Shuffle(len(twice), func(i, j int) { twice[i], twice[j] = twice[j], twice[i] })
		shuffled.post(twice...)
		server.Drain()

		for _, other := range []shop{backwards, shuffled} {
			events := other.events()
			stuck := slices.ContainsFunc(events, func(e domain.EventSummary) bool {
				return e.Outcome == domain.OutcomeFailed || e.Outcome == domain.OutcomeWaiting
			})
			if want := liveAfter[length-1]; !slices.Equal(other.live(), want) || len(events) != length || stuck {
				server.T.Fatalf("out of order, %d events left %q live, want %q: %+v", length, other.live(),
					want, events)
			}
		}
	}
}
