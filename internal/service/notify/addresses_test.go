package notify_test

import (
	"slices"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestEachMailboxIsOneCustomerAndGetsItsOwnMail(t *testing.T) {
	env, server, product := start(t)
	buyer := func(email, paymentID string) string { return env.Buy(email, paymentID, product)[0].CustomerID }
	if buyer("sam@maİl.example", "pay_1") == buyer("sam@mail.example", "pay_2") {
		t.Error("two mailboxes are one customer")
	}
	eva := buyer("eva@müller.example", "pay_3")
	if buyer("eva@xn--mller-kva.example", "pay_4") != eva {
		t.Error("one mailbox is two customers")
	}
	// Chromium rewrites the domain in an input of type email.
	env.NewVisitor().Open(env.Portal()).See("E-mail address").SeeNo(`type="email"`)
	merchant := env.Merchant()
	for _, address := range []string{"eva@müller.example", "eva@xn--mller-kva.example"} {
		env.NewVisitor().Post(env.Portal()+"/sign-in", "email", address)
		env.Call("GET", "/customers?email="+address, nil).WantText(eva)
		merchant.Open("/dashboard/customers?q=" + address).See("eva@müller.example")
	}

	env.Link(product, domain.ProviderDodo, "sample_pro")
	payment := apptest.Payment("pay_5", "sample_pro", 1)
	payment["customer"] = apptest.JSON{"customer_id": "cus_5", "email": "a..b@example.com"}
	env.SendDodo(env.DodoSource(), "evt_5", apptest.DodoEvent("payment.succeeded", env.Now(), payment)).Want(200)
	env.Drain()
	home := merchant.Open("/dashboard").See("“a..b@example.com” is refused: it has two dots").SeeNo("not known yet")
	merchant.Post(home.Find("#trouble-events li a").AttrOr("href", "")+"/email", "email", `"a..b"@example.com`).Is(200)
	env.Drain()

	want := []string{
		"a..b@example.com", // The server removes the quotes.
		"eva@xn--mller-kva.example", "eva@xn--mller-kva.example",
		"eva@xn--mller-kva.example", "eva@xn--mller-kva.example",
		"sam@mail.example", "sam@xn--mail-swc.example",
	}
	if got := slices.Sorted(slices.Values(server.Recipients())); !slices.Equal(got, want) {
		t.Errorf("the envelopes are for %q, want %q", got, want)
	}
	isQuoted := func(m apptest.Mail) bool { return m.Header.Get("To") == `<"a..b"@example.com>` }
	if !slices.ContainsFunc(server.Received(), isQuoted) {
		t.Error("the address was sent without its quotes")
	}
}
