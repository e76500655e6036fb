package platformaccess_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestInviteLinkAdmitsOnePerson(t *testing.T) {
	eitherWay(t, domain.TypeTelegram, func(s *shop) {
		sub := s.subscribe(s.usual())
		link := s.CallWith("", "GET", sub.want(domain.GrantDelivered).AccessURL, nil).
			Want(http.StatusSeeOther).Header.Get("Location")

		// Both ask before the bot has answered either.
		asked := make(chan struct{})
		s.edge.Before(func(sim.Call) sim.Fault { <-asked; return 0 })
		both := s.Telegram.Ask(sim.Ada, link) && s.Telegram.Ask(sim.Ben, link)
		close(asked)
		if !both {
			s.t.Fatal("the link does not work")
		}
		s.Eventually("both answers", func() bool {
			return s.standing(sim.Ada) != "asking" && s.standing(sim.Ben) != "asking"
		})
		s.Drain()
		s.wantStanding(sim.Ada, "member")
		s.wantStanding(sim.Ben, "left")
		if s.Telegram.Ask(sim.Ben, link) {
			s.t.Error("the used link still works")
		}
	})
}

// startBot starts the bot by a deep link, and returns its answer.
func (s *shop) startBot(who, link string) string {
	_, code, _ := strings.Cut(link, "?start=")
	s.Telegram.StartBot(who, code)
	s.Eventually("the bot’s answer", func() bool { return s.Telegram.LastMessage(who) != "" })
	s.Drain()
	return s.Telegram.LastMessage(who)
}

func TestABuyerWhoIsAlreadyInTheChatLinksThroughTheBot(t *testing.T) {
	s := openShop(t, domain.TypeTelegram)
	wantAnswer := func(who, link, want string) {
		t.Helper()
		if got := s.startBot(who, link); !strings.Contains(got, want) {
			t.Fatalf("the bot told %s %q, want %q", who, got, want)
		}
	}
	s.edge.Do(func() { s.Telegram.Members[sim.Ada] = "member" })
	sub, customer := s.subscribe(s.usual()), s.Customer(apptest.Buyer)
	invitation := sub.grant().Platform.URL
	link := customer.Open(s.Portal()).Find(`a:contains("I am already in the chat")`).AttrOr("href", "")
	s.NewVisitor().Open(link).See("Sample Bot")
	wantAnswer(sim.Ben, link[:len(link)-1], "use the link on your purchases page")

	wantAnswer(sim.Ada, link, "now linked")
	customer.Open(s.Portal()).See("You are in the chat", "@"+sim.Ada).SeeNo("already in the chat")
	if s.Telegram.Ask(sim.Ben, invitation) {
		t.Error("the unused invitation still works")
	}
	wantAnswer(sim.Ben, link, "Another account is linked")
	sub.become("cancelled")
	s.wantStanding(sim.Ada, "member")
	wantAnswer(sim.Ada, link, "has ended")

	// Someone who is not in the chat after all is linked too, and then joins as usual.
	outsider := s.subscribeAs("ben@example.com", s.usual())
	wantAnswer(sim.Ben, outsider.grant().Platform.GreetingURL, outsider.grant().AccessURL)
	outsider.accept(sim.Ben)
	s.wantStanding(sim.Ben, "member")
	outsider.become("cancelled")
	s.wantStanding(sim.Ben, "left")
}

func TestCancelledMemberCanRejoinAndABannedOneStaysBanned(t *testing.T) {
	s := openShop(t, domain.TypeTelegram)
	ada := s.subscribe(s.usual()).accept(sim.Ada).become("cancelled")
	s.wantStanding(sim.Ada, "left")
	ada.become("active").accept(sim.Ben)
	s.wantStanding(sim.Ben, "left")
	ada.accept(sim.Ada)
	s.wantStanding(sim.Ada, "member")

	ben := s.subscribeAs("ben@example.com", s.usual()).accept(sim.Ben)
	s.edge.Do(func() { s.Telegram.Members[sim.Ben] = "kicked" })
	ben.become("cancelled")
	s.wantStanding(sim.Ben, "kicked")
	ben.become("active").want(domain.GrantFailed, "merchant")
	s.wantStanding(sim.Ben, "kicked")
}

func TestChatIsKeptUntilTheLastGrantAndAnUnusedLinkIsRevoked(t *testing.T) {
	s := openShop(t, domain.TypeTelegram)
	unused := s.subscribe(s.usual())
	link := unused.grant().Platform.URL
	s.reconcile()
	unused.want(domain.GrantDelivered)
	unused.become("cancelled")
	if s.Telegram.Ask(sim.Ada, link) {
		t.Fatal("a revoked grant's link still works")
	}

	first, second := s.subscribe(s.usual()), s.subscribe(s.usual())
	first.accept(sim.Ada).become("cancelled")
	s.wantStanding(sim.Ada, "member")
	second.become("cancelled")
	s.wantStanding(sim.Ada, "left")
}

func TestTelegramAccountIsChangedInThePortal(t *testing.T) {
	s := openShop(t, domain.TypeTelegram)
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	s.Customer(apptest.Buyer).Post(sub.portalPath() + "/unlink")
	s.Drain()
	s.wantStanding(sim.Ada, "left")
	sub.accept(sim.Ben)
	s.wantStanding(sim.Ben, "member")

	s.edge.Do(func() { delete(s.Telegram.Members, sim.Ben) })
	s.reconcile()
	sub.want(domain.GrantRevoked, "platform_external")
}

func TestBasicGroupWorksAndIsFollowedWhenUpgraded(t *testing.T) {
	s := newShop(t, domain.TypeTelegram)
	s.edge.Do(func() { s.Telegram.Basic = true })
	sub := s.connect().subscribe(`{"chat_id": "` + sim.TelegramBasicGroup + `"}`).accept(sim.Ada).become("cancelled")
	s.wantStanding(sim.Ada, "left")

	sub.become("active").accept(sim.Ada)
	s.Telegram.Upgrade()
	sub.become("cancelled")
	s.retryUntilInStep()
	s.wantStanding(sim.Ada, "left")
	sub.become("active").accept(sim.Ada)
	s.wantStanding(sim.Ada, "member")
}

func TestOnlyAnAdministratorWithTheCodeConnectsAChatAndOneCopyPolls(t *testing.T) {
	s := newShop(t, domain.TypeTelegram)
	settings := s.Settings()
	settings["DATABASE_URL"], settings["GRANTLINE_DATA_DIR"] = s.Config.DatabaseURL, s.Config.DataDir
	apptest.StartEmpty(t, settings)

	// The same bot serves both modes.
	twin := shopOf(t, s.Twin(), s.World, s.kind)
	s.Must(s.Platforms.Connect(t.Context(), twin.Caller, s.kind, s.Telegram.Credentials()))
	conn, err := s.Platforms.Connection(t.Context(), twin.Business.ID, s.kind)
	s.Must(err)
	s.edge.Do(func() { s.Telegram.Members[sim.Ben] = "member" })
	s.Telegram.Post(sim.Ben, "/connect "+conn.App.ProofCode)
	s.Telegram.Post(sim.Seller, "/connect 0123456789")
	s.connect().subscribe(s.usual()).accept(sim.Ada)
	s.wantStanding(sim.Ada, "member")

	if places := s.Count("places WHERE business_id = $1", twin.Business.ID); places != 0 {
		t.Errorf("the other business got %d chats without proof", places)
	}
	s.edge.Do(func() {
		if s.Telegram.Conflicts > 0 {
			t.Errorf("polls cut one another short %d times", s.Telegram.Conflicts)
		}
	})
}

func TestBotWithAWebhookIsRefusedAndItsTokenIsNeverLogged(t *testing.T) {
	s := newShop(t, domain.TypeTelegram)
	merchant := s.Merchant()
	s.edge.Do(func() { s.Telegram.Webhook = "https://example.com/hook" })
	merchant.Post("/dashboard/connections/telegram", "bot_token", s.Telegram.BotToken).
		Is(http.StatusUnprocessableEntity).See("by webhook")
	s.edge.Before(func(sim.Call) sim.Fault { return sim.LostRequest })
	merchant.Post("/dashboard/connections/telegram", "bot_token", s.Telegram.BotToken).See("did not answer").
		SeeNo(s.Telegram.BotToken)
	if log := s.Log(); !strings.Contains(log, "no answer") || strings.Contains(log, s.Telegram.BotToken) {
		t.Errorf("the log lacks the failure or has the token:\n%s", log)
	}
}

func TestAnotherProgramPollingTheBotRaisesAnAlert(t *testing.T) {
	s := openShop(t, domain.TypeTelegram)
	s.edge.Do(func() { s.Telegram.OtherPoller = true })
	s.Telegram.Post(sim.Seller, "A message, which ends the present poll.")
	s.Eventually("the alert", func() bool { return s.Count("connections WHERE trouble LIKE 'Another program%'") == 1 })
	s.wantAlerts(1)
}

func TestTheLinkToTheChatHasAMessageID(t *testing.T) {
	s := openShop(t, domain.TypeTelegram)
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	const want = "https://t.me/c/9000000001/999999999"
	if got := sub.grant().Platform.URL; got != want {
		t.Errorf("the stored link is %s", got)
	}
	for _, stored := range []string{want, "https://t.me/c/9000000001"} {
		s.Exec("UPDATE placements SET url = $1", stored)
		if got := s.CallWith("", "GET", sub.grant().AccessURL, nil).Header.Get("Location"); got != want {
			t.Errorf("%s leads to %s", stored, got)
		}
	}
}

func TestTheOwnerOfADeletedTelegramAccountJoinsWithAnother(t *testing.T) {
	eitherWay(t, domain.TypeTelegram, func(s *shop) {
		sub := s.subscribe(s.usual()).accept(sim.Ada)
		s.edge.Do(func() { s.Telegram.Deleted[sim.Ada] = true })
		s.reconcile()
		if !s.edge.Contrary {
			// Only a change shows that the account is deleted.
			sub.become("cancelled").become("active")
			s.edge.Do(func() { delete(s.Telegram.Members, sim.Ada) })
			s.Must(s.Platforms.Renew(t.Context(), sub.grant().Grant))
			s.Drain()
		}
		if got := sub.want(domain.GrantFailed, "customer").ErrorCode; got != "telegram_user_deleted" {
			s.t.Errorf("the error code is %q", got)
		}
		customer := s.Customer(apptest.Buyer)
		page := customer.Open(s.Portal()).See("has been deleted")
		if page.Find(`form[action$="/unlink"]`).Length() == 0 {
			s.t.Error("the portal offers no change of account")
		}
		customer.Post(sub.portalPath() + "/unlink")
		s.Drain()
		sub.accept(sim.Ben).want(domain.GrantDelivered)
		s.wantStanding(sim.Ben, "member")
		s.Merchant().Open("/dashboard/connections").SeeNo("Needs attention", "stuck removal")
	})
}

func TestCustomersGetInWhileTelegramCannotLookThemUp(t *testing.T) {
	s := openShop(t, domain.TypeTelegram)
	s.edge.Do(func() {
		s.Telegram.LookupFails = true
		s.Telegram.Members[sim.Ben] = "member"
	})
	ada := s.subscribe(s.usual()).accept(sim.Ada)
	s.wantStanding(sim.Ada, "member")
	earlierMember := s.subscribeAs("ben@example.com", s.usual())
	s.startBot(sim.Ben, earlierMember.grant().Platform.GreetingURL)
	if earlierMember.want(domain.GrantDelivered).Platform.URL == "" {
		t.Error("an account with no join request got no link")
	}

	s.edge.Do(func() { s.Telegram.LookupFails = false })
	ada.become("cancelled")
	earlierMember.become("cancelled")
	s.wantStanding(sim.Ada, "left")
	s.wantStanding(sim.Ben, "member")
}
