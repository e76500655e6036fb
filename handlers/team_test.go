package handlers_test

import (
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func mailedToken(env *apptest.Env) string {
	env.T.Helper()
	return strings.TrimPrefix(env.LastMail().Find(`token=\S+`), "token=")
}

// hire invites an address, and returns it signed in, with its user's id.
func hire(env *apptest.Env, owner *apptest.Visitor, email string, role domain.Role) (*apptest.Visitor, string) {
	env.T.Helper()
	owner.Post("/dashboard/team/invitations", "email", email, "role", string(role)).See("is invited")
	v := env.NewVisitor()
	v.Post("/dashboard/join", "token", mailedToken(env), "password", apptest.Password).
		See("Sign out", env.Business.Name)
	user, err := env.DB.GetUserByEmail(env.T.Context(), email)
	env.Must(err)
	return v, user.ID
}

func TestSupportUsesOnlyItsRoutesAndIsShownNoOthers(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	ids := furnish(env)
	support, _ := hire(env, env.Merchant(), "support@example.com", domain.RoleSupport)
	routes := routesOf(env, handlers.Member)
	if (handlers.Route{Method: http.MethodGet, Path: "/dashboard/added-later"}).Admits(domain.RoleSupport) {
		t.Error("a new route is open to support")
	}

	env.Drain()
	before := fingerprint(env)
	ownersOnly := []string{"entitlements", "products", "sources", "connections", "api-keys", "webhooks", "team",
		"settings", "audit-log", "imports", "exports", "erase"}
	for _, route := range routes {
		reserved := slices.ContainsFunc(strings.Split(route.Path, "/"),
			func(part string) bool { return slices.Contains(ownersOnly, part) })
		if path, _ := fill(t, route, ids); reserved || !route.Admits(domain.RoleSupport) {
			visit(support, route, path).Is(http.StatusForbidden).See("Only an owner")
		}
	}
	if fingerprint(env) != before {
		t.Fatal("refused requests changed the business's rows")
	}

	followed := map[string]bool{}
	for _, route := range routes {
		if !route.Admits(domain.RoleSupport) {
			continue
		}
		path, _ := fill(t, route, ids)
		page := visit(support, route, path)
		if strings.Contains(page.Words(), "Only an owner") || page.Status >= http.StatusInternalServerError {
			t.Errorf("%s answered support with %d: %s", page.Request, page.Status, page.Words())
		}
		for _, link := range page.Find(`a[href^="/dashboard"]`).EachIter() {
			if target := link.AttrOr("href", ""); !followed[target] {
				followed[target] = true
				if strings.Contains(support.Open(target).Words(), "Only an owner") {
					t.Errorf("%s shows support a link to %s", page.Path, target)
				}
			}
		}
	}
}

func TestSupportIsShownNoOwnersForm(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	ids, owner := furnish(env), env.Merchant()
	support, _ := hire(env, owner, "support@example.com", domain.RoleSupport)
	for path, action := range map[string]string{"/dashboard/businesses": `action="/dashboard/businesses"`,
		"/dashboard/events/" + ids["event_id"]: "/ignore"} {
		if !strings.Contains(string(owner.Open(path).Body), action) {
			t.Errorf("%s lacks %s for the owner too", path, action)
		}
		support.Open(path).Is(http.StatusOK).SeeNo(action)
	}
	counted := owner.Post("/dashboard/products/" + ids["product_id"] + "/apply")
	support.Post(counted.Path + "/start").Is(http.StatusForbidden)
}

func TestInvitationWorksOnceAndOpensNoExistingAccount(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	owner, other, guest := env.Merchant(), env.NewBusiness("Other Studio"), env.NewVisitor()
	invite := func(email string) string {
		owner.Post("/dashboard/team/invitations", "email", email, "role", "support").See(email + " is invited.")
		return mailedToken(env)
	}
	owner.Post("/dashboard/team/invitations", "email", strings.ToUpper(env.Owner), "role", "owner").
		Is(http.StatusUnprocessableEntity).See("on the team already")
	owner.Post("/dashboard/team/invitations", "email", "new@example.com", "role", "admin").
		Is(http.StatusUnprocessableEntity)

	replaced, token := invite(other.Owner), invite(other.Owner)
	guest.Open("/dashboard/join?token=" + replaced).Is(http.StatusGone)
	guest.Open("/dashboard/join?token=" + token).See("Join Sample Studio")
	guest.Post("/dashboard/join", "token", token, "password", "a guessed password").Is(http.StatusUnprocessableEntity)
	guest.Post("/dashboard/join", "token", token, "password", apptest.Password).See("Sample Studio").
		SeeNo("/dashboard/settings")
	guest.Post("/dashboard/join", "token", token, "password", apptest.Password).Is(http.StatusGone)
	guest.Post("/dashboard/businesses/"+other.Business.ID+"/open").See("Other Studio", "Settings")

	token = invite("late@example.com")
	env.Advance(7*24*time.Hour + time.Second)
	guest.Post("/dashboard/join", "token", token, "password", apptest.Password).Is(http.StatusGone)
}

func TestABusinessAlwaysKeepsAnOwner(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	owner := env.Merchant()
	first, err := env.DB.GetUserByEmail(t.Context(), env.Owner)
	env.Must(err)
	owner.Post("/dashboard/team/members/"+first.ID+"/role", "role", "support").See("is the only owner")
	owner.Post("/dashboard/team/members/" + first.ID + "/delete").See("is the only owner")

	leaver, leaverID := hire(env, owner, "leaver@example.com", domain.RoleOwner)
	leaver.Post("/dashboard/team/invitations", "email", "back-door@example.com", "role", "owner")
	token := mailedToken(env)
	owner.Post("/dashboard/team/members/"+leaverID+"/delete").See("no longer on the team", "No open invitations")
	leaver.Open("/dashboard").See("Forgot your password?")
	leaver.Open("/dashboard/join?token=" + token).Is(http.StatusGone)

	_, secondID := hire(env, owner, "second@example.com", domain.RoleOwner)
	var both sync.WaitGroup
	for _, id := range []string{first.ID, secondID} {
		both.Go(func() { _, _ = env.Accounts.SetRole(t.Context(), env.Business.ID, id, domain.RoleSupport) })
	}
	both.Wait()
	if owners := env.Count("memberships WHERE role = 'owner'"); owners != 1 {
		t.Errorf("two owners stepped down at once, leaving %d", owners)
	}
}

func TestChangingOrResettingAPasswordEndsOtherLogins(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	here, there, guest := env.Merchant(), env.Merchant(), env.NewVisitor()
	ask := func(email string) apptest.Page { return guest.Post("/dashboard/forgot-password", "email", email) }
	if unknown, known := ask("nobody@example.com"), ask(env.Owner); unknown.Words() != known.Words() ||
		len(env.Mails()) != 1 {
		t.Fatalf("%d e-mails, and the answers %q and %q", len(env.Mails()), unknown.Words(), known.Words())
	}
	early := mailedToken(env)
	here.Post("/dashboard/account/password", "current_password", "wrong", "password", "short").
		See("That is not your password", "Use at least 8")
	here.Post("/dashboard/account/password", "current_password", apptest.Password, "password", "second password").
		See("Your password is changed")
	there.Open("/dashboard").SeeNo("Sign out")
	guest.Open("/dashboard/reset-password?token=" + early).Is(http.StatusGone)

	ask(env.Owner)
	token := mailedToken(env)
	guest.Open("/dashboard/reset-password?token=" + token).Is(http.StatusOK)
	guest.Post("/dashboard/reset-password", "token", token, "password", "short").Is(http.StatusUnprocessableEntity)
	guest.Post("/dashboard/reset-password", "token", token, "password", "third password").See("Sign out")
	guest.Post("/dashboard/reset-password", "token", token, "password", "fourth password").Is(http.StatusGone).
		See("E-mail me a link")
	here.Open("/dashboard").SeeNo("Sign out")
	here.Post("/dashboard/sign-in", "email", env.Owner, "password", "second password").
		Is(http.StatusUnprocessableEntity)

	ask(env.Owner)
	token = mailedToken(env)
	for range 4 {
		env.Must(env.Accounts.RequestReset(t.Context(), "nobody@example.com"))
	}
	ask("nobody@example.com").See("5 links an hour")
	env.Advance(time.Hour + time.Second)
	guest.Open("/dashboard/reset-password?token=" + token).Is(http.StatusGone)
}

func TestAuditLogHasWhatSucceededAndNoSecret(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	owner := env.Merchant()
	owner.Post("/dashboard/account/password", "current_password", apptest.Password, "password", "hush hush hush")
	owner.Post("/dashboard/settings/grace", "grace_days", "-1").Is(http.StatusUnprocessableEntity)
	owner.Post("/dashboard/mode", "mode", "neither").See("Choose live or test mode")
	env.Call("POST", "/products", apptest.JSON{}).Want(http.StatusUnprocessableEntity)
	env.Call("GET", "/products", nil).Want(http.StatusOK)
	env.Call("POST", "/events", apptest.JSON{"type": "subscription.cancelled",
		"data": apptest.JSON{"subscription_id": "sub_1"}}).Want(http.StatusOK)
	env.Call("POST", "/sources?hush=1", apptest.JSON{
		"provider": "stripe", "secret": "whsec_hushhushhushhushhushhushhush",
	})
	twin := env.Twin()
	product := twin.Call("POST", "/products", apptest.JSON{"name": "Sample"}).String("product_id")
	twin.Call("DELETE", "/products/"+product, nil)

	page := owner.Open("/dashboard/audit-log").See(env.Owner, "Sample key", "365 days")
	var deeds []string
	for _, deed := range page.Find("tbody .cluster").EachIter() {
		deeds = append(deeds, strings.Join(strings.Fields(deed.Text()), ""))
	}
	if want := []string{"ArchivedaproductTest", "CreatedaproductTest", "Addedasource", "Changedtheirpassword",
		"Signedin"}; !slices.Equal(deeds, want) {
		t.Errorf("the log has %q, want %q", deeds, want)
	}
	if leaks := env.Count("audit_entries t WHERE t::text LIKE '%hush%'"); leaks > 0 {
		t.Errorf("%d entries hold a secret", leaks)
	}
	owner.Open("/dashboard/audit-log?q="+product).See("Archived a product", "Created a product").SeeNo("Signed in")
	owner.Open("/dashboard/audit-log?by=merchant&q=" + product).See("No entries match")

	for range 50 {
		env.Must(env.Accounts.Audit(t.Context(), env.Business, domain.AuditEntry{Action: "POST /grants"}))
	}
	owner.Open(owner.Open("/dashboard/audit-log").SeeNo("Signed in").Find(`a[href*="before="]`).AttrOr("href", "")).
		See("Signed in")
	for _, step := range [][2]int{{364, 55}, {2, 0}} {
		env.Advance(time.Duration(step[0]) * 24 * time.Hour)
		env.Must(env.Accounts.Prune(t.Context()))
		if env.Count("audit_entries") != step[1] {
			t.Errorf("%d entries are left, want %d", env.Count("audit_entries"), step[1])
		}
	}
}
