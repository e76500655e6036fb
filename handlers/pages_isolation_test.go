package handlers_test

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

// private is in every name of a furnished business, and must show on nobody else's page.
const private = "hush"

// furnish gives a business one of everything, and returns their ids by the name
// that routes give to the parameter. A route with a new parameter needs one here.
func furnish(env *apptest.Env) map[string]string {
	ctx := env.T.Context()
	files := env.Entitlement(domain.TypeDigitalFiles, private+" files", `{}`)
	file := env.File(files, private+".txt", private)
	product := env.Product(private+" product", env.Entitlement(domain.TypeLicenseKey, private+" key", `{}`), files)
	grants := env.Buy(private+"@example.com", private+"_payment", product)
	device := env.Call("POST", "/licenses/activate", apptest.JSON{
		"license_key": grants[0].Key.Text, "name": private + " device",
	})

	hook := env.DodoSource()
	env.SendDodo(hook, "msg_1",
		apptest.DodoEvent("payment.succeeded", env.Now(), apptest.Payment(private+"_waiting", private+"_unlinked", 1)))
	endpoint := env.Call("POST", "/webhooks",
		apptest.JSON{"url": "https://example.com/", "disabled": true}).String("id")
	// The walk enables it and replays, so it must lead to a server of ours.
	env.Exec("UPDATE webhook_endpoints SET url = $1 WHERE id = $2",
		apptest.NewReceiver(env.T).URL+"/"+private, endpoint)
	env.Exec(`INSERT INTO webhook_messages VALUES ('evt_sample', $1, $2, 'entitlement.created', '', '', 0, 'failed', 1, now(), now())`, env.Business.ID, endpoint)
	owner := env.Merchant()
	_, teammate := hire(env, owner, private+"-teammate@example.com", domain.RoleSupport)
	owner.Post("/dashboard/team/invitations", "email", private+"-invited@example.com", "role", "support")
	owner.Post("/dashboard/bulk", "kind", "retry", "scope", "all")
	imported := env.Call("POST", "/imports", "email\n"+private+"@example.com").String("id")
	env.Drain()

	first := func(table string) (id string) {
		env.Must(env.DB.Pool.QueryRow(ctx, "SELECT min(id) FROM "+table+" AND business_id = $1",
			env.Business.ID).Scan(&id))
		return id
	}
	return map[string]string{
		"live_id": env.Business.ID, "user_id": teammate, "invitation_id": first("invitations WHERE true"),
		"bulk_id":     first("bulk_actions WHERE true"),
		"purchase_id": grants[0].PurchaseID,
		"business_id": env.Business.ID, "entitlement_id": files, "file_id": file.ID, "product_id": product,
		"grant_id": grants[0].ID, "files_grant_id": grants[1].ID, "device_id": device.String("id"),
		"customer_id": grants[0].CustomerID, "access_id": grants[0].AccessID,
		"source_id": first("sources WHERE true"), "event_id": first("events WHERE outcome = 'waiting'"),
		"import_id":  imported,
		"webhook_id": endpoint, "message_id": "evt_sample",
		"api_key_id": first("api_keys WHERE true"), "login_id": first("logins WHERE true"),
	}
}

var parameter = regexp.MustCompile(`:\w+`)

// sharedParameters name kinds of things, not anybody's rows.
var sharedParameters = map[string]string{"type": "discord"}

// fill returns the route's path with ids, and whether it names anybody's row.
func fill(t *testing.T, route handlers.Route, ids map[string]string) (path string, namesRow bool) {
	path = parameter.ReplaceAllStringFunc(route.Path, func(match string) string {
		name := match[1:]
		if value, shared := sharedParameters[name]; shared {
			return value
		}
		if name == "grant_id" && strings.Contains(route.Path, ":file_id") {
			name = "files_grant_id"
		}
		if ids[name] == "" {
			t.Fatalf("%s has the parameter %s, for which furnish makes nothing", route.Path, name)
		}
		namesRow = namesRow || name != "business_id"
		return ids[name]
	})
	return path, namesRow
}

// fingerprint is every row of a business, but for its customers' logins.
func fingerprint(env *apptest.Env) string { return env.Rows("portal_logins") }

// routesOf returns the routes with a guard. Those that sign out come last, and
// those that delete just before.
func routesOf(env *apptest.Env, guard handlers.Guard) []handlers.Route {
	routes := slices.DeleteFunc(handlers.Routes(env.Services), func(r handlers.Route) bool { return r.Guard != guard })
	finality := func(r handlers.Route) int {
		switch {
		case strings.HasSuffix(r.Path, "/sign-out"):
			return 200
		case strings.HasSuffix(r.Path, "/delete"), strings.HasSuffix(r.Path, "/erase"):
			return 100 - strings.Count(r.Path, "/")
		default:
			return 0
		}
	}
	slices.SortStableFunc(routes, func(a, b handlers.Route) int { return finality(a) - finality(b) })
	return routes
}

func visit(v *apptest.Visitor, route handlers.Route, path string) apptest.Page {
	if route.Method == http.MethodGet {
		return v.Open(path)
	}
	return v.Post(path)
}

func TestNoDashboardRouteReachesAnotherBusiness(t *testing.T) {
	t.Parallel()
	victim := apptest.Start(t)
	ids, owner := furnish(victim), victim.Merchant()
	stranger, neighbour := victim.NewVisitor(), victim.NewBusiness("Other Studio").Merchant()
	before := fingerprint(victim)

	for _, route := range routesOf(victim, handlers.Member) {
		path, namesRow := fill(t, route, ids)
		if page := visit(stranger, route, path); !strings.HasPrefix(page.Path, "/dashboard/sign-in") {
			t.Errorf("%s let a stranger through to %s", page.Request, page.Path)
		}
		if page := visit(neighbour, route, path).SeeNo(private); namesRow && page.Status != http.StatusNotFound {
			t.Errorf("%s answered another business with %d: %s", page.Request, page.Status, page.Words())
		}
	}
	if fingerprint(victim) != before {
		t.Fatal("the business's rows changed")
	}

	// The same requests work for the owner, so the refusals above were about whose rows they are.
	for _, route := range routesOf(victim, handlers.Member) {
		path, _ := fill(t, route, ids)
		if strings.HasSuffix(path, "/entitlements/new") || strings.HasSuffix(path, "/entitlements/check") {
			path += "?type=license_key"
		}
		if page := visit(owner, route, path); page.Status == http.StatusNotFound ||
			page.Status >= http.StatusInternalServerError {
			t.Errorf("%s answered its owner with %d: %s", page.Request, page.Status, page.Words())
		}
	}
	if fingerprint(victim) == before {
		t.Error("the fingerprint does not notice changes")
	}
}

func TestNoPortalRouteReachesAnotherCustomer(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	ids := furnish(env)
	env.Buy("other@example.com", "pay_other",
		env.Product("Other product", env.Entitlement(domain.TypeLicenseKey, "Other key", `{}`)))
	// The same address at another business is another customer.
	elsewhere := env.NewBusiness("Other Studio")
	elsewhere.Buy(private+"@example.com", "pay_1", elsewhere.Product("Other product"))
	owner, fellow, namesake := env.Customer(private+"@example.com"), env.Customer("other@example.com"), elsewhere.Customer(private+"@example.com")
	fellow.Open(env.Portal()).See("Other key").SeeNo(private)
	env.Drain()
	before := fingerprint(env)

	for _, route := range routesOf(env, handlers.Customer) {
		path, namesRow := fill(t, route, ids)
		for _, outsider := range []*apptest.Visitor{env.NewVisitor(), namesake} {
			visit(outsider, route, path).See("Find your purchases").SeeNo(private)
		}
		if !namesRow {
			continue
		}
		visit(fellow, route, path).Is(http.StatusNotFound).SeeNo(private)
		visit(namesake, route, strings.Replace(path, env.Portal(), elsewhere.Portal(), 1)).Is(http.StatusNotFound).
			SeeNo(private)
	}
	if fingerprint(env) != before {
		t.Fatal("the business's rows changed")
	}

	for _, route := range routesOf(env, handlers.Customer) {
		path, _ := fill(t, route, ids)
		if page := visit(owner, route, path); page.Status == http.StatusNotFound ||
			page.Status >= http.StatusInternalServerError {
			t.Errorf("%s answered its customer with %d: %s", page.Request, page.Status, page.Words())
		}
	}
}

func TestFormsCannotNameAnotherBusinesssRows(t *testing.T) {
	t.Parallel()
	victim := apptest.Start(t)
	ids, other := furnish(victim), victim.NewBusiness("Other Studio")
	page := other.Merchant().Post("/dashboard/products/new", "name", "Mine", "entitlements", ids["entitlement_id"],
		"bundled_product_ids", ids["product_id"])
	page.Is(http.StatusUnprocessableEntity).See("There is no entitlement", "There is no product").SeeNo(private)

	_, token, _ := strings.Cut(victim.PortalLink(private+"@example.com"), "token=")
	other.NewVisitor().Post(other.Portal()+"/enter", "token", token).Is(http.StatusGone).SeeNo(private)
}

func TestEveryPostFromAnotherSiteIsRefused(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	ids, owner := furnish(env), env.Merchant()
	for _, guard := range []handlers.Guard{handlers.Stranger, handlers.Member, handlers.Visitor, handlers.Customer} {
		for _, route := range routesOf(env, guard) {
			if route.Method == http.MethodPost {
				request := env.NewRequest(route.Method, parameter.ReplaceAllString(route.Path, ids["business_id"]), nil)
				request.Header.Set("Sec-Fetch-Site", "cross-site")
				owner.Do(request).Is(http.StatusForbidden).See("sent from another site")
			}
		}
	}
}
