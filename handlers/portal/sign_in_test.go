package portal_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func withBuyer(t *testing.T) *apptest.Env {
	t.Parallel()
	env := apptest.Start(t)
	env.Buy(apptest.Buyer, "pay_1", env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Sample key", `{}`)))
	return env
}

func ask(env *apptest.Env, email string) (*apptest.Visitor, apptest.Page) {
	v := env.NewVisitor()
	return v, v.Post(env.Portal()+"/sign-in", "email", email)
}

func mailedCode(env *apptest.Env) string { return env.LastMail().Find(`code: \d{6}`)[6:] }

func TestKnownAndUnknownAddressesGetTheSameAnswers(t *testing.T) {
	env := withBuyer(t)
	answers := func(email string) (pages []string) {
		for range 6 {
			v, asked := ask(env, email)
			for _, page := range []apptest.Page{asked, v.Post(env.Portal()+"/code", "code", "wrong")} {
				pages = append(pages, http.StatusText(page.Status)+strings.ReplaceAll(string(page.Body), email, ""))
			}
		}
		return pages
	}
	known, unknown := answers(apptest.Buyer), answers("other@example.com")
	for i := range known {
		if known[i] != unknown[i] {
			t.Fatalf("answer %d differs:\n%s\n%s", i, known[i], unknown[i])
		}
	}
	if !strings.HasPrefix(known[10], "Too Many Requests") {
		t.Errorf("the sixth request was not refused: %.40s", known[10])
	}
	mails := env.Mails()
	for _, mail := range mails {
		if mail.To != apptest.Buyer || len(mails) != 1+5 {
			t.Fatalf("%d e-mails, one of them to %s", len(mails), mail.To)
		}
	}
}

func TestAMailScannerNeitherUsesTheLinkUpNorGetsIn(t *testing.T) {
	env := withBuyer(t)
	ask(env, apptest.Buyer)
	link := env.LastMail().Find(`http\S+/enter\S+`)

	scanner := env.NewVisitor()
	scanner.Open(link).Is(http.StatusOK).SeeNo("Sample key")
	scanner.Open(env.Portal()).See("Find your purchases")

	customer := env.NewVisitor()
	token := customer.Open(link).Typed("token")
	if page := customer.Post(env.Portal()+"/enter", "token", token).See("Sample key"); page.Path != env.Portal() {
		t.Errorf("the address is now %s", page.Path)
	}
	scanner.Post(env.Portal()+"/enter", "token", token).Is(http.StatusGone).
		See("already used", "E-mail me a sign-in link")
}

func TestACodeWorksOnlyInItsBrowserAndForFiveTries(t *testing.T) {
	env := withBuyer(t)
	v, _ := ask(env, apptest.Buyer)
	code := mailedCode(env)
	env.NewVisitor().Post(env.Portal()+"/code", "code", code).SeeNo("Sample key")
	v.Post(env.Portal()+"/code", "code", " "+code[:3]+" "+code[3:]).See("Sample key")

	v, _ = ask(env, apptest.Buyer)
	for range 5 {
		v.Post(env.Portal()+"/code", "code", "wrong").Is(http.StatusUnprocessableEntity).See("not right")
	}
	v.Post(env.Portal()+"/code", "code", mailedCode(env)).See("too many tries").SeeNo("Sample key")
}

func TestLinksCodesAndLoginsRunOut(t *testing.T) {
	env := withBuyer(t)
	signedIn := env.Customer(apptest.Buyer)
	v, _ := ask(env, apptest.Buyer)
	link, code := env.LastMail().Find(`http\S+/enter\S+`), mailedCode(env)

	env.Advance(31 * time.Minute)
	v.Open(link).Is(http.StatusGone).See("E-mail me a sign-in link")
	v.Post(env.Portal()+"/code", "code", code).Is(http.StatusGone)
	signedIn.Open(env.Portal()).See("Sample key")
	env.Advance(24 * time.Hour)
	signedIn.Open(env.Portal()).SeeNo("Sample key")
}

func TestSigningOutEndsTheLogin(t *testing.T) {
	env := withBuyer(t)
	env.Customer(apptest.Buyer).Post(env.Portal() + "/sign-out").See("You are signed out.").SeeNo("Sample key")
	if logins := env.Count("portal_logins"); logins != 0 {
		t.Errorf("%d logins are left", logins)
	}
}

func TestAHoldComesFirstAnEndComesLastAndNeitherShowsItsKey(t *testing.T) {
	env := withBuyer(t)
	team := env.Product("Team", env.Entitlement(domain.TypeLicenseKey, "Team key", `{}`))
	env.Event("subscription.active", apptest.Subscription("sub_1", team, "active", 1))
	env.Event("subscription.on_hold", apptest.JSON{"subscription_id": "sub_1"})

	grants := env.Grants()
	page := env.Customer(apptest.Buyer).Open(env.Portal()).See(grants[0].Key.Text, "Update your payment method").
		SeeNo(grants[1].Key.Text)
	if orders := page.Find(".order h2").Text(); orders != "TeamPro" {
		t.Errorf("on hold, the orders read %q", orders)
	}

	env.Event("subscription.cancelled", apptest.JSON{"subscription_id": "sub_1"})
	page = env.Customer(apptest.Buyer).Open(env.Portal()).See("Your subscription was cancelled.").
		SeeNo(grants[1].Key.Text)
	if orders := page.Find(".order h2").Text(); orders != "ProTeam" {
		t.Errorf("once cancelled, the orders read %q", orders)
	}
}

func TestAnErrorPageWearsTheMerchantsBrand(t *testing.T) {
	env := withBuyer(t)
	v, _ := ask(env, apptest.Buyer)
	v.Post(env.Portal()+"/code", "code", mailedCode(env))
	page := v.Open(env.Portal() + "/grants/entg_none/connect").Is(http.StatusNotFound).See("Go to your purchases")
	if brand := page.Find(".brand").Text(); !strings.Contains(brand, env.Business.Name) {
		t.Errorf("the page is branded %q", brand)
	}
}
