package inbox_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestMalformedPayloadIsKeptAsFailedAndHoldsUpNothing(t *testing.T) {
	server := serve(t)
	for _, c := range []struct {
		bad   hook
		cause string
		good  hook
	}{
		{dodo("payment.succeeded", 0, apptest.Payment("", idA, 1)), "data.payment_id",
			dodoSubscription("active", 0, "active")},
		{
			stripe("checkout.session.completed", 0, checkout(obj{"amount_total": "ten"})), "data.object.amount_total",
			stripe("checkout.session.completed", 0, checkout(obj{"metadata": obj{"price_id": idA}})),
		},
		{
			shopify("orders/paid", 0,
				shopifyOrder(1, shopifyLine(1, idA, 1), shopifyLine(2, idB, -1))), "line_items[1].quantity",
			shopify("orders/paid", 0, shopifyOrder(2, shopifyLine(3, idA, 1))),
		},
		{paddle("subscription.updated", 0, obj{"id": "sub\x00", "status": "active"}), "data.id", paddleCustomer},
		{lemonSubscription("created", 0, "", nil), "data.attributes.status",
			lemonOrder("order_created", 0, "paid", 0)},
		{polar("order.paid", 0, obj{"customer": 7}), "customer", polar("order.paid", 0, nil)},
	} {
		s := open(server, c.bad.Provider)
		s.send(c.bad)
		s.wantLast(domain.OutcomeFailed, c.cause)
		broken := c.bad
		broken.ID, broken.Body = "evt_broken", "{\"cut short\x00\xff"
		s.send(broken)
		kept, err := s.DB.GetEvent(t.Context(), s.Business.ID, s.wantLast(domain.OutcomeFailed, "not valid JSON"))
		s.Must(err)
		if string(kept.Payload) != broken.Body || s.count("purchases")+s.count("customers") > 0 {
			t.Errorf("%s: kept %q, with %d purchases and %d customers", c.bad.Provider, kept.Payload,
				s.count("purchases"), s.count("customers"))
		}
		s.send(hooksim.New(c.bad.Provider, "something.new", start, obj{}))
		s.wantLast(domain.OutcomeIgnored, "does not affect access")
		s.send(c.good)
		s.wantLast(domain.OutcomeApplied, "")
	}
}

func TestSecretRotatesWithoutAGap(t *testing.T) {
	s := open(serve(t), domain.ProviderStripe)
	deliver := func(secret string, status int) {
		t.Helper()
		s.SendHook(s.Links.Hook(s.source.ID), secret, stripe("ping", 0, nil)).Want(status)
	}
	rotate := func(secret string) { s.Must(s.Inbox.SetSecret(t.Context(), s.Caller, s.source.ID, secret)) }

	deliver("whsec_second", http.StatusUnauthorized)
	if s.Count("sources WHERE rejected = 1 AND rejected_at IS NOT NULL") != 1 || s.count("events") != 0 {
		t.Fatal("a bad signature must be counted, and its event not stored")
	}
	rotate("whsec_second")
	rotate("whsec_second")
	deliver(hooksim.Secret, http.StatusOK)
	deliver("whsec_second", http.StatusOK)
	s.Advance(inbox.SecretOverlap)
	deliver(hooksim.Secret, http.StatusUnauthorized)

	rotate("whsec_third")
	s.Must(s.Inbox.DropOldSecret(t.Context(), s.Caller, s.source.ID))
	deliver("whsec_second", http.StatusUnauthorized)
	deliver("whsec_third", http.StatusOK)
}

func TestSourceWithoutASecretAcceptsNothing(t *testing.T) {
	s := open(serve(t), domain.ProviderShopify)
	source, err := s.Inbox.CreateSource(t.Context(), s.Caller, inbox.SourceInput{Provider: domain.ProviderShopify})
	s.Must(err)
	s.SendHook(s.Links.Hook(source.ID), "", shopify("orders/paid", 0, nil)).Want(http.StatusUnauthorized)
	s.Must(s.Inbox.SetSecret(t.Context(), s.Caller, source.ID, "sample secret"))
	s.SendHook(s.Links.Hook(source.ID), "", shopify("orders/paid", 0, nil)).Want(http.StatusUnauthorized)
	s.SendHook(s.Links.Hook(source.ID), "sample secret", shopify("orders/paid", 0, nil)).Want(http.StatusOK)
}

func TestTestEventIsAppliedOnlyInTestMode(t *testing.T) {
	s := open(serve(t), domain.ProviderShopify)
	rehearsal := shopify("orders/paid", 0, with(shopifyOrder(1, shopifyLine(1, idA, 1)), obj{"test": true}))
	s.send(rehearsal)
	s.Must(s.Inbox.Replay(t.Context(), s.Caller, s.wantLast(domain.OutcomeIgnored, "test event")))
	s.want()
	if !s.events()[0].Test {
		t.Error("the event is not marked as a test")
	}
	twin := openIn(s.Twin(), domain.ProviderShopify)
	twin.send(rehearsal)
	twin.want("A Delivered")
}

func TestUnknownProductsAreLinkedOrIgnoredWithoutHoldingUpTheRest(t *testing.T) {
	s := open(serve(t), domain.ProviderShopify)
	s.send(shopify("orders/paid", 0, shopifyOrder(1, shopifyLine(1, "201", 1))))
	s.send(shopify("orders/paid", 0,
		shopifyOrder(2, shopifyLine(2, idA, 1), shopifyLine(3, "201", 1), shopifyLine(4, "202", 1))))
	s.want("A Delivered")
	id := s.wantLast(domain.OutcomeWaiting, "linked to 201")

	stranger := s.NewBusiness("Sample Stranger")
	if err := s.Inbox.LinkProduct(t.Context(), s.Caller, id, "201",
		stranger.Product("Theirs")); domain.KindOf(err) != domain.KindNotFound {
		t.Errorf("linking another business's product gave %v", err)
	}
	if err := s.Inbox.Replay(t.Context(), stranger.Caller, id); domain.KindOf(err) != domain.KindNotFound {
		t.Errorf("replaying another business's event gave %v", err)
	}
	s.Must(s.Inbox.LinkProduct(t.Context(), s.Caller, id, "201", s.b))
	s.want("A Delivered", "B Delivered", "B Delivered")
	s.wantLast(domain.OutcomeWaiting, "linked to 202")
	s.Must(s.Inbox.LinkProduct(t.Context(), s.Caller, id, "202", ""))
	s.wantLast(domain.OutcomeApplied, "")

	s.Must(s.Inbox.Replay(t.Context(), s.Caller, id))
	s.wantLast(domain.OutcomeApplied, "")
	s.want("A Delivered", "B Delivered", "B Delivered")
	s.Link(s.a, domain.ProviderShopify, idA, "202")
	s.Must(s.Inbox.Replay(t.Context(), s.Caller, id))
	s.want("A Delivered", "A Delivered", "B Delivered", "B Delivered")
}

func TestPlanThatWasReplacedKeepsNothingWaiting(t *testing.T) {
	s := open(serve(t), domain.ProviderPolar)
	s.send(polar("subscription.updated", 1, obj{"status": "active"}),
		polar("subscription.active", 0, obj{"status": "active", "product_id": "old"}))
	s.wantLast(domain.OutcomeDuplicate, "")
	s.want("A Delivered")
}

func TestOverLargeOrderWaitsForApproval(t *testing.T) {
	s := open(serve(t), domain.ProviderShopify)
	large := shopifyLine(1, idA, domain.MaxKeysUnapproved+1)
	s.send(shopify("orders/paid", 0, shopifyOrder(1, large, shopifyLine(2, idB, 1))))
	s.want("B Delivered")
	s.Must(s.Inbox.Approve(t.Context(), s.Caller, s.wantLast(domain.OutcomeWaiting, "over the limit")))
	s.wantLast(domain.OutcomeApplied, "")
	if s.count("grants") != domain.MaxKeysUnapproved+2 {
		t.Errorf("%d grants after the approval", s.count("grants"))
	}
}

func TestOldPayloadsArePrunedAndTheirEffectsStay(t *testing.T) {
	s := open(serve(t), domain.ProviderShopify)
	sale := shopify("orders/paid", 0, shopifyOrder(1, shopifyLine(1, idA, 1)))
	s.send(shopify("orders/paid", 0, shopifyOrder(2, shopifyLine(2, "201", 1))), sale)
	id, history := s.wantLast(domain.OutcomeApplied, ""), s.count("history")

	for _, want := range []int{2, 1} {
		s.Advance((inbox.PayloadDays - 1) * day)
		s.Must(s.Inbox.Prune(t.Context()))
		if s.Count("events WHERE payload <> ''") != want {
			t.Fatalf("%d payloads are left, want %d", s.Count("events WHERE payload <> ''"), want)
		}
	}
	if err := s.Inbox.Replay(t.Context(), s.Caller, id); err == nil ||
		!strings.Contains(err.Error(), "cannot be replayed") {
		t.Errorf("replaying a pruned event gave %v", err)
	}
	s.send(sale)
	if s.count("events") != 2 || s.count("history") != history {
		t.Error("the repeat of a pruned event was taken as new, or history was lost")
	}
	s.Link(s.b, domain.ProviderShopify, "201")
	s.want("A Delivered", "B Delivered")
}

func TestWebhookOverTheLimitIsRefused(t *testing.T) {
	s := open(serve(t), domain.ProviderShopify)
	huge := shopify("orders/paid", 0, obj{"note": strings.Repeat("x", inbox.MaxWebhookSize)})
	s.SendHook(s.Links.Hook(s.source.ID), hooksim.Secret, huge).Want(http.StatusRequestEntityTooLarge)
	if s.count("events") != 0 {
		t.Error("it was stored")
	}
}
