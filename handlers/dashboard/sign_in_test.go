package dashboard_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/test/apptest"
)

func TestSetUpNeedsThePrintedLinkAndWorksOnce(t *testing.T) {
	t.Parallel()
	server := apptest.StartEmpty(t)
	setUp := func(token, email, password string) apptest.Page {
		return server.NewVisitor().Post("/dashboard/setup", "token", token, "business_name", "Sample Studio", "email",
			email, "password", password)
	}
	server.NewVisitor().Open("/").See("Not set up yet").SeeNo(server.Links.SetupToken())
	setUp("guess", "owner@example.com", apptest.Password).Is(http.StatusForbidden)

	rejected := setUp(server.Links.SetupToken(), "owner", "tiny").Is(http.StatusUnprocessableEntity).SeeNo("tiny")
	if rejected.Problem("email") == "" || rejected.Problem("password") == "" ||
		rejected.Typed("business_name") != "Sample Studio" {
		t.Errorf("the form reads: %s", rejected.Words())
	}
	setUp(server.Links.SetupToken(), "owner@example.com", apptest.Password).See("Sample Studio", "Sign out")
	setUp(server.Links.SetupToken(), "second@example.com", apptest.Password).See("already set up")
	if server.Count("users WHERE password_hash LIKE '$argon2id$%'") != 1 || server.Count("businesses") != 2 {
		t.Error("want one owner with a hashed password, and one business with its twin")
	}
}

func TestSignInAnswersAlikeAndReturnsOnlyWithinTheDashboard(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	signIn := func(email, password, back string) apptest.Page {
		return env.NewVisitor().Post("/dashboard/sign-in", "email", email, "password", password, "back", back)
	}
	wrong, unknown := signIn(env.Owner, "wrong password", ""), signIn("nobody@example.com", apptest.Password, "")
	if wrong.Is(http.StatusUnprocessableEntity).Words() != unknown.Is(http.StatusUnprocessableEntity).Words() {
		t.Errorf("the answers differ:\n%s\n%s", wrong.Words(), unknown.Words())
	}
	for back, want := range map[string]string{"/dashboard/products": "/dashboard/products", env.URL +
		"/healthz": "/dashboard", "/dashboard/../healthz": "/dashboard"} {
		if page := signIn(strings.ToUpper(env.Owner), apptest.Password, back); page.Path != want {
			t.Errorf("back=%s led to %s", back, page.Path)
		}
	}
}

func TestGuessingPasswordsIsLimited(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	for range 200 {
		if page := env.NewVisitor().Post("/dashboard/sign-in", "email", env.Owner, "password",
			"guess"); page.Status == http.StatusTooManyRequests {
			page.See("20 attempts to sign in a minute")
			return
		}
	}
	t.Error("200 guesses were all answered")
}

func TestALoginEndsWhenRevokedSignedOutOrOld(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	lost, kept := env.Merchant(), env.Merchant()
	revoke := kept.Open("/dashboard/account").Find("dialog form[action$='/revoke']").AttrOr("action", "")
	kept.Post(revoke).See("That browser is signed out.")
	lost.Open("/dashboard/products").See("Manage what your customers")

	leaving := env.Merchant()
	leaving.Post("/dashboard/sign-out").See("You are signed out.")
	leaving.Open("/dashboard").SeeNo("Sign out")

	kept.Open("/dashboard").See("Sign out")
	env.Advance(31 * 24 * time.Hour)
	kept.Open("/dashboard").SeeNo("Sign out")
}

func TestLinksAndCookiesFollowTheBaseURLAndNotTheHostHeader(t *testing.T) {
	t.Parallel()
	address := apptest.FreeAddress(t)
	env := apptest.Start(t, apptest.Settings{
		"GRANTLINE_ADDR": address, "GRANTLINE_BASE_URL": "https://access.example.com",
	})
	env.URL = "http://" + address

	request := env.NewRequest("POST", "/dashboard/sign-in",
		strings.NewReader("email="+env.Owner+"&password=sample+password"))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	cookie := env.Send(apptest.NoRedirects, request).Want(http.StatusSeeOther).Header.Get("Set-Cookie")
	for _, attribute := range []string{"HttpOnly", "Secure", "SameSite=Lax", "Path=/dashboard"} {
		if !strings.Contains(cookie, attribute) {
			t.Errorf("the cookie lacks %s", attribute)
		}
	}

	request = env.NewRequest("GET", "/dashboard", nil)
	request.Host = "other.example"
	request.Header.Set("Cookie", strings.Split(cookie, ";")[0])
	page := env.NewVisitor().Do(request).See("https://access.example.com/portal/").SeeNo("other.example")
	if policy := page.Header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") ||
		strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %q", policy)
	}
}
