package platformaccess_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
)

// consent follows a link to the consent screen and answers it, and returns the callback without visiting it.
func (s *shop) consent(visitor *apptest.Visitor, start, who string) string {
	s.t.Helper()
	var screen string
	s.edge.Do(func() { s.GitHub.LastAsked = nil })
	visitor.Open(start).See("Authorise on GitHub")
	s.edge.Do(func() { screen = s.GitHub.URL + "/login/oauth/authorize?" + s.GitHub.LastAsked.Encode() })
	if !strings.Contains(screen, "code_challenge_method=S256") {
		s.t.Fatalf("there is no PKCE in %s", screen)
	}
	back, err := sim.Consent(s.t.Context(), screen, who)
	s.Must(err)
	return back.String()
}

func TestAcceptFlowEndsOnAHelpfulPageWhateverHappens(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	sub := s.subscribe(s.usual())
	pending := s.Call("GET", "/grants/"+sub.want(domain.GrantPending, "customer").ID, nil)
	link, visitor := pending.String("oauth_url"), s.NewVisitor()
	if mailed := s.LastMail().Find(`http\S+/accept/\S+`); mailed != link ||
		time.Until(pending.Get("oauth_expires_at").Time()).Round(time.Hour) != 7*24*time.Hour {
		t.Fatalf("the e-mail has %s, and the API %s", mailed, pending.Body)
	}
	visitor.Open(link).See("Connect GitHub")

	visitor.Open(s.consent(visitor, link+"/start", "")).See("GitHub was not connected", "Try again")

	callback := s.consent(visitor, link+"/start", sim.Ada)
	s.Advance(time.Hour)
	visitor.Open(callback).Is(http.StatusGone).See("That took too long")

	visitor.Open("/oauth/github/callback?code=x&state=unknown").Is(http.StatusGone).See("did not start here")
	callback = s.consent(visitor, link+"/start", sim.Ada)
	visitor.Open(strings.Replace(callback, "/github/", "/discord/", 1)).Is(http.StatusGone)
	s.edge.Before(func(sim.Call) sim.Fault { return sim.Outage })
	visitor.Open(callback).See("GitHub could not be connected", "Try again")
	s.edge.Before(nil)

	callback = s.consent(visitor, link+"/start", sim.Ada)
	sub.become("on_hold")
	visitor.Open(callback).Is(http.StatusGone).See("This access has ended")
	visitor.Open(link).Is(http.StatusGone)
	sub.become("active")
	if linked := s.Count("linked_accounts"); linked != 0 {
		t.Fatalf("%d accounts were linked by flows that failed", linked)
	}

	callback = s.consent(visitor, link+"/start", sim.Ada)
	s.NewVisitor().Open(callback).Is(http.StatusForbidden).See("Finish in the browser where you began")
	asInstall, _ := url.Parse(callback)
	s.Merchant().Open("/dashboard/connections/github/return?" + asInstall.RawQuery).See("did not start here")
	visitor.Open(callback).Is(http.StatusOK).See("GitHub is connected.", sim.Ada)
	visitor.Open(callback).Is(http.StatusConflict).See("This step is already done")
	s.Drain()
	s.wantStanding(sim.Ada, "invited pull")

	s.Advance(7 * 24 * time.Hour)
	visitor.Open(link).See("This link has expired", "Go to your purchases")
}

func TestOnlyTheSignedInCustomerChangesALinkedAccount(t *testing.T) {
	s := openShop(t, domain.TypeGitHub)
	sub, other := s.subscribe(s.usual()), s.subscribeAs("ben@example.com", s.usual())
	link, stranger := sub.grant().OAuthURL, s.NewVisitor()
	late := s.consent(stranger, link+"/start", sim.Ben)
	sub.accept(sim.Ada)
	stranger.Open(late).See("Another account is linked")
	stranger.Open(link + "/start").See("Delivered")
	stranger.Open(sub.portalPath() + "/connect").See("Sign in to continue")
	s.Customer(other.email).Open(sub.portalPath() + "/connect").Is(http.StatusNotFound)
	s.Drain()
	s.wantStanding(sim.Ben, "out")

	customer := s.Customer(apptest.Buyer)
	customer.Open(s.consent(customer, sub.portalPath()+"/connect", sim.Ben)).See("Linked to " + sim.Ben)
	s.Drain()
	s.wantStanding(sim.Ada, "out")
	s.wantStanding(sim.Ben, "invited pull")
}
