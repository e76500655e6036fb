package api_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/contract"
	"github.com/grantline/grantline/views/openapi"
)

// A probe is a request that succeeds for the business that owns the ids in it.
// <name> stands for an id of [stock]. Each route that needs an API key has one
// at least, and each id that a route takes is in one of them. They run in this
// order, so what deletes comes last.
var probes = []struct{ request, body string }{
	{"GET /entitlements", ""},
	{"POST /entitlements", `{"name": "Copy", "integration_type": "digital_files", "integration_config": {"digital_file_ids": ["<file>"]}}`},
	{"GET /entitlements/<files>", ""},
	{"PATCH /entitlements/<files>", `{"name": "Renamed", "integration_config": {"digital_file_ids": ["<file>"]}}`},
	{"POST /entitlements/<files>/files", ""},
	{"GET /entitlements/<keys>/grants?customer_id=<customer>", ""},
	{"POST /grants", `{"entitlement_id": "<keys>", "customer_id": "<customer>"}`},
	{"GET /grants/<grant>", ""},
	{"POST /grants/<waiting>/license-key", `{"key": "SAMPLE-SUPPLIED-KEY"}`},
	{"POST /grants/<failed>/retry", ""},
	{"POST /grants/<grant>/restore", ""},

	{"POST /license_keys", `{"customer_id": "<customer>", "product_id": "<product>", "key": "SAMPLE-IMPORTED-KEY"}`},
	{"GET /license_keys", ""},
	{"GET /license_keys?customer_id=<customer>", ""},
	{"GET /license_keys?product_id=<product>", ""},
	{"GET /license_keys/<key>", ""},
	{"PATCH /license_keys/<key>", `{"activations_limit": 9}`},
	{"POST /license_keys/<rotating>/rotate", `{"deactivate_instances": true}`},
	{"POST /entitlements/<pool>/pool", `{"keys": ["SAMPLE-POOLED-KEY"]}`},
	{"GET /entitlements/<pool>/pool", ""},
	{"POST /imports", "email,product\nimported@example.com,<product>"},
	{"GET /imports/<import>", ""},
	{"GET /exports/customers.csv", ""},
	{"GET /exports/access.csv", ""},
	{"GET /license_key_instances", ""},
	{"GET /license_key_instances?license_key_id=<key>", ""},
	{"GET /license_key_instances?grant_id=<grant>", ""},
	{"GET /license_key_instances/<device>", ""},
	{"PATCH /license_key_instances/<device>", `{"name": "Renamed"}`},

	{"POST /customers", `{"email": "new@example.com"}`},
	{"GET /customers", ""},
	{"GET /customers?email=<email>", ""},
	{"GET /customers/<customer>", ""},
	{"PATCH /customers/<customer>", `{"name": "Renamed"}`},
	{"GET /customers/<customer>/entitlement-grants", ""},
	{"GET /customers/<customer>/entitlements", ""},
	{"POST /customers/<customer>/customer-portal/session?send_email=true", ""},

	{"POST /products", `{"name": "Bundle", "entitlements": [{"entitlement_id": "<keys>"}], "bundled_product_ids": ["<product>"]}`},
	{"GET /products", ""},
	{"GET /products?brand_id=<brand>", ""},
	{"GET /products/<product>", ""},
	{"PATCH /products/<spare>",
		`{"entitlements": [{"entitlement_id": "<keys>"}], "bundled_product_ids": ["<product>"]}`},

	{"POST /events", `{"type": "payment.succeeded", "data": {"payment_id": "pay_new", "customer": {"customer_id": "<customer>"},
		"product_cart": [{"product_id": "<product>"}]}}`},
	{"POST /sources", `{"provider": "dodo", "secret": "` + apptest.DodoSecret + `"}`},
	{"GET /sources", ""},

	{"POST /webhooks", `{"url": "http://127.0.0.1:1/unused", "disabled": true}`},
	{"GET /webhooks", ""},
	{"GET /webhooks/<webhook>", ""},
	{"PATCH /webhooks/<webhook>", `{"description": "Renamed"}`},
	{"GET /webhooks/<webhook>/secret", ""},
	{"POST /webhooks/<webhook>/secret/rotate", ""},
	{"GET /webhooks/<webhook>/headers", ""},
	{"PATCH /webhooks/<webhook>/headers", `{"headers": {"X-Sample": "1"}}`},

	{"GET /v1/entitlements/check?customer_id=<customer>&product_id=<product>", ""},
	{"GET /v1/entitlements/check?shopify_customer_id=<shopper>&shopify_product_id=<listing>", ""},
	{"GET /v1/entitlements?status=ACTIVE", ""},
	{"GET /v1/entitlements?customer_id=<customer>&product_id=<product>", ""},
	{"GET /v1/entitlements?shopify_customer_id=<shopper>&shopify_product_id=<listing>", ""},
	{"POST /v1/entitlements", `{"customer_id": "<customer>", "product_id": "<product>"}`},
	{"POST /v1/entitlements", `{"shopify_customer_id": "55", "shopify_product_id": "<listing>"}`},
	{"GET /v1/entitlements/<access>", ""},
	{"PATCH /v1/entitlements/<access>", `{"metadata": {"a": 1}}`},
	{"GET /v1/customers/<customer>/entitlements", ""},
	{"GET /v1/customers/shopify/<shopper>/entitlements", ""},
	{"GET /v1/customers/<customer>/downloads", ""},
	{"GET /v1/products", ""},
	{"GET /v1/products/<product>", ""},
	{"POST /v1/entitlements/<access>/usage", ""},
	{"POST /v1/entitlements/<access>/suspend", ""},
	{"POST /v1/entitlements/<access>/reactivate", ""},
	{"POST /v1/entitlements/<access>/revoke", ""},

	{"DELETE /entitlements/<keys>/grants/<grant>", ""},
	{"DELETE /entitlements/<files>/files/<file>", ""},
	{"DELETE /entitlements/<files>", ""},
	{"DELETE /products/<spare>", ""},
	{"POST /products/<spare>/unarchive", ""},
	{"DELETE /sources/<source>", ""},
	{"DELETE /webhooks/<webhook>", ""},
}

// stock gives a business one of everything, and returns the ids by name.
func stock(e *apptest.Env) map[string]string {
	ids := map[string]string{
		"brand": e.Business.BrandID, "email": strings.ToLower(e.Business.ID) + "@example.com",
		"shopper": "1" + e.Business.ID, "listing": "2" + e.Business.ID,
		"keys": e.Entitlement(domain.TypeLicenseKey, "Key", `{}`), "files": e.Entitlement(domain.TypeDigitalFiles,
			"Files", `{}`),
		"spare": e.Product("Spare"), "source": path.Base(e.DodoSource()),
	}
	ids["file"] = e.File(ids["files"], "guide.pdf", "sample content").ID
	ids["product"] = e.Product("Pro", ids["keys"], ids["files"],
		e.Entitlement(domain.TypeLicenseKey, "Manual", `{"fulfillment_mode": "manual"}`),
		e.Entitlement(domain.TypeFeatureFlag, "Flag", `{"feature_id": "pro"}`))
	e.Link(ids["product"], domain.ProviderShopify, ids["listing"])

	held := e.Buy(ids["email"], "pay_1", ids["product"])
	ids["grant"], ids["key"], ids["text"], ids["waiting"], ids["failed"] = held[0].ID, held[0].KeyID, held[0].Key.Text, held[2].ID, held[3].ID
	ids["customer"], ids["access"] = held[0].CustomerID, held[0].AccessID
	e.Exec("UPDATE grants SET status = 'Failed' WHERE id = $1", ids["failed"])
	_, err := e.DB.LinkCustomer(e.T.Context(), e.Business.ID, domain.ProviderShopify, ids["shopper"], ids["customer"])
	e.Must(err)
	ids["device"] = e.Call("POST", "/licenses/activate", object{"license_key": ids["text"], "name": "Laptop"}).
		Want(201).String("id")
	ids["webhook"] = e.Call("POST", "/webhooks", object{"url": apptest.NewReceiver(e.T).URL, "disabled": true}).
		Want(200).String("id")
	ids["pool"] = e.Entitlement(domain.TypeLicenseKey, "Pool", `{"fulfillment_mode": "pool"}`)
	ids["import"] = e.Call("POST", "/imports", "email\n"+ids["email"]).Want(202).String("id")
	ids["rotating"] = e.Buy(ids["email"], "pay_2", e.Product("Lite", ids["keys"]))[0].KeyID
	return ids
}

var placeholder = regexp.MustCompile(`<(\w+)>`)

func send(
	e *apptest.Env, key, request, body string, idOf func(name string) string, headers ...string,
) apptest.Response {
	e.T.Helper()
	fill := func(text string) string {
		return placeholder.ReplaceAllStringFunc(text,
			func(name string) string { return idOf(strings.Trim(name, "<>")) })
	}
	method, target, _ := strings.Cut(fill(request), " ")
	if route := routeOf(request); route.Upload {
		return upload(e, key, target, headers...)
	}
	return e.CallWith(key, method, target, fill(body), headers...)
}

func routeOf(request string) openapi.Route {
	method, target, _ := strings.Cut(request, " ")
	target, _, _ = strings.Cut(target, "?")
	route, _ := contract.Find(method, target)
	return route
}

// rowsOf leaves out when API keys were last used, and the audit log, which
// repeats what its own callers sent and which a business shares with its twin.
func rowsOf(e *apptest.Env) string { return e.Rows("api_keys", "audit_entries") }

func TestEveryRouteKeepsToItsKeyScopeAndBusiness(t *testing.T) {
	t.Parallel()
	owner := apptest.Start(t, apptest.PrivateWebhooks)
	routes, owned := programRoutes(owner.Server), stock(owner)
	own := func(name string) string { return owned[name] }
	wantAllCovered(t, routes)
	owner.Drain()
	before := rowsOf(owner)

	lacking := map[domain.Scope]string{}
	for _, scope := range domain.Scopes() {
		lacking[scope] = owner.NewAPIKey(slices.DeleteFunc(domain.Scopes(),
			func(s domain.Scope) bool { return s == scope })...)
	}
	for _, probe := range probes {
		send(owner, "", probe.request, probe.body, own).Want(401)
		send(owner, "gl_live_made_up", probe.request, probe.body, own).Want(401)
		send(owner, lacking[routes[routeOf(probe.request).Pattern].Scope], probe.request, probe.body, own).Want(403)
	}

	for _, stranger := range []*apptest.Env{owner.NewBusiness("Other Studio"), owner.Twin()} {
		theirs := stock(stranger)
		for _, probe := range probes {
			// Each of the owner's ids is tried among the stranger's own, and then all together.
			for _, match := range append(placeholder.FindAllStringSubmatch(probe.request+probe.body, -1),
				[]string{"", ""}) {
				borrowed := func(name string) bool { return match[1] == "" || name == match[1] }
				using := func(suffix string) func(string) string {
					return func(name string) string {
						if borrowed(name) {
							return owned[name] + suffix
						}
						return theirs[name]
					}
				}
				answer := send(stranger, stranger.APIKey, probe.request, probe.body, using(""))
				for name, id := range owned {
					// The twin shares the brand, and an error may repeat what it was sent.
					echoed := id == theirs[name] || answer.Status >= 400 &&
						strings.Contains(probe.request+probe.body, "<"+name+">")
					if !echoed && bytes.Contains(answer.Body, []byte(id)) {
						t.Errorf("%s showed a stranger the %s: %s", probe.request, name, answer.Body)
					}
				}
				if !placeholder.MatchString(probe.request + probe.body) {
					continue
				}
				if unknown := send(stranger, stranger.APIKey, probe.request, probe.body,
					using("x")); unknown.Status != answer.Status {
					t.Errorf("%s answered %d for another's %s, and %d for one that does not exist", probe.request,
						answer.Status, match[0], unknown.Status)
				}
			}
		}
		stranger.Drain()
		rows := rowsOf(stranger)
		for name, id := range owned {
			if id != theirs[name] && strings.Contains(rows, id) {
				t.Errorf("a row of the stranger refers to the owner's %s", name)
			}
		}
	}
	if after := rowsOf(owner); after != before {
		t.Fatalf("strangers changed the owner's rows from\n%s\nto\n%s", before, after)
	}

	// The probes are sound: each works for the owner, with its route's scope alone.
	for _, probe := range probes {
		route := routeOf(probe.request)
		send(owner, owner.NewAPIKey(routes[route.Pattern].Scope), probe.request, probe.body, own).
			Want(cmp.Or(route.Status, 200))
	}
}

// wantAllCovered fails for a route without a probe, or with an id that no probe gives it.
func wantAllCovered(t *testing.T, routes map[string]handlers.Route) {
	sent, document := map[string]string{}, openapi.Describe("")
	for _, probe := range probes {
		sent[routeOf(probe.request).Pattern] += probe.request + probe.body
	}
	for pattern := range routes {
		route, isDescribed := describedRoutes()[pattern]
		if sent[pattern] == "" || !isDescribed {
			t.Fatalf("%s needs a probe in this file, and a description in package openapi", pattern)
		}
		var names []string
		for _, parameter := range route.Query {
			names = append(names, parameter.Name)
		}
		if body := document.Operation(route).Body.Schema(); body != nil {
			for _, property := range cmp.Or(document.Components.Schemas[body.RefName()], body).Properties {
				names = append(names, property.Name)
			}
		}
		for _, name := range names {
			if regexp.MustCompile(`_ids?$`).MatchString(name) && name != "external_ids" &&
				!strings.Contains(sent[pattern], name) {
				t.Errorf("no probe of %s gives it %s", pattern, name)
			}
		}
	}
}

func TestMalformedInputIsRefusedInEachAPIsOwnWords(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t, apptest.PrivateWebhooks)
	owned, document := stock(e), openapi.Describe("")
	own := func(name string) string { return owned[name] }
	bodies := map[string]string{
		`{"name": `: "not valid JSON", `[]`: "Expected an object", "{\"name\": \"\xff\"}": "UTF-8",
		`{"a":` + strings.Repeat("[", 40) + strings.Repeat("]", 40) + "}": "32 levels",
		`{"a": "` + strings.Repeat("x", 1<<20) + `"}`:                     "1 MiB",
	}
	public := []struct{ request, body string }{
		{"POST /licenses/activate", `{"license_key": "<text>", "name": "Desk"}`}, {
			"POST /licenses/validate", `{"license_key": "<text>"}`,
		},
		{"POST /licenses/deactivate", `{"license_key": "<text>", "license_key_instance_id": "<device>"}`},
	}
	// The description's check of each answer holds the error body to that API's shape.
	for _, probe := range slices.Concat(public, probes) {
		route := routeOf(probe.request)
		wantNoFault := func(answer apptest.Response, what string) {
			if answer.Status >= 500 {
				t.Errorf("%s answered %d for %s", probe.request, answer.Status, what)
			}
		}
		for _, parameter := range route.Query {
			target, _, _ := strings.Cut(probe.request, "?")
			for _, value := range []string{"%00", "%ff", "%zz"} {
				answer := send(e, e.APIKey, target+"?"+parameter.Name+"="+value, "", own)
				if answer.Status != 400 && answer.Status != 422 {
					t.Errorf("%s answered %d for %s=%s", target, answer.Status, parameter.Name, value)
				}
			}
		}
		if strings.Contains(probe.request, "/<") {
			wantNoFault(send(e, e.APIKey, probe.request, probe.body, func(string) string { return "%00%ff" }),
				"an id that is not text")
		}
		if route.Body == nil {
			continue
		}
		for body, cause := range bodies {
			if answer := send(e, e.APIKey, probe.request, body, own).WantText(cause); answer.Status/100 != 4 {
				t.Errorf("%s answered %d for a body with %s", probe.request, answer.Status, cause)
			}
		}
		schema := document.Operation(route).Body.Schema()
		for _, property := range cmp.Or(document.Components.Schemas[schema.RefName()], schema).Properties {
			for _, value := range []string{`"\u0000"`, `1e99`, `{"\u0000": "\ud800"}`, `[null, "\u0000"]`,
				`"9999-12-31T23:59:59-23:00"`, `null`} {
				fields := map[string]json.RawMessage{}
				e.Must(json.Unmarshal([]byte(cmp.Or(probe.body, "{}")), &fields))
				fields[property.Name] = json.RawMessage(value)
				body := strings.NewReplacer(`\u003c`, "<", `\u003e`, ">").Replace(string(e.Encode(fields)))
				wantNoFault(send(e, e.APIKey, probe.request, body, own), property.Name+" = "+value)
			}
		}
	}
}
