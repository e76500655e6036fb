package platformaccess_test

import (
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
)

func (sub subscription) resetLinks() {
	sub.Must(sub.Lifecycle.ResetLinks(sub.T.Context(), sub.Caller, sub.grant().CustomerID))
	sub.Drain()
}

func TestAResetEndsAnUnusedInvitationAndTheBotLink(t *testing.T) {
	s := openShop(t, domain.TypeTelegram)
	sub := s.subscribe(s.usual())
	old := sub.grant().Platform
	sub.resetLinks()
	if s.Telegram.Ask(sim.Ben, old.URL) {
		t.Error("the old invitation still works")
	}
	if answer := s.startBot(sim.Ben, old.GreetingURL); !strings.Contains(answer, "no longer works") {
		t.Errorf("the bot answered the old link with %q", answer)
	}
	renewed := sub.want(domain.GrantDelivered).Platform
	if renewed.URL == "" || renewed.URL == old.URL {
		t.Errorf("the new invitation is %q", renewed.URL)
	}
	if answer := s.startBot(sim.Ada, renewed.GreetingURL); !strings.Contains(answer, "now linked") {
		t.Errorf("the bot answered the new link with %q", answer)
	}
}

func TestAResetEndsTheAcceptLink(t *testing.T) {
	s := openShop(t, domain.TypeDiscord)
	sub := s.subscribe(s.usual())
	old := sub.grant().OAuthURL
	sub.resetLinks()
	s.NewVisitor().Open(old).Is(403)
	s.NewVisitor().Open(old + "/start").Is(403)
	sub.accept(sim.Ada).want(domain.GrantDelivered)
}
