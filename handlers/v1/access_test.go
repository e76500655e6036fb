package v1_test

import (
	"path"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/contract"
	"github.com/grantline/grantline/store"
)

// atOnce runs call n times together, and counts the statuses.
func atOnce(n int, call func() apptest.Response) map[int]int {
	statuses := make([]int, n)
	var callers sync.WaitGroup
	for i := range n {
		callers.Go(func() { statuses[i] = call().Status })
	}
	callers.Wait()
	counts := map[int]int{}
	for _, status := range statuses {
		counts[status]++
	}
	return counts
}

func TestAccessAPI(t *testing.T) {
	inShops(t, map[string]func(*testing.T, shop){
		"CheckNeverAnswers404": func(_ *testing.T, s shop) {
			for _, query := range []string{"customer_id=cus_x&product_id=pdt_x",
				"shopify_customer_id=1&shopify_product_id=2"} {
				s.Call("GET", "/v1/entitlements/check?"+query, nil).Want(200).
					WantValues("data", `{"entitled":false,"entitlement":null}`)
			}
			s.Call("GET", "/v1/entitlements/check?customer_id=cus_x", nil).Want(400).
				WantValues("error.code", `"MISSING_REQUIRED_FIELD"`)
			s.CallWith("wrong", "GET", "/v1/entitlements/check", nil).Want(401).
				WantValues("error.type", `"authentication_error"`, "error.code", `"INVALID_API_KEY"`)
			s.Call("GET", "/v1/nothing", nil).Want(404).WantValues("error.code", `"NOT_FOUND"`)
		},
		"CheckReportsTheLongestLastingAndNoneOnceAllAreRevoked": func(_ *testing.T, s shop) {
			brief, lasting := s.give(object{"expires_at": s.Now().Add(time.Hour)}), s.give(nil)
			for _, at := range []string{lasting, brief} {
				s.check(s.product).WantValues("data.entitlement.id", strconv.Quote(path.Base(at)),
					"data.entitlement.access_type", `"direct"`)
				s.Call("POST", at+"/revoke", object{"reason": "Sample reason"}).
					WantValues("data.revocation_reason", `"Sample reason"`)
			}
			s.check(s.product).WantValues("data.entitled", "false")
		},
		"CreateDeliversOnceForAKey": func(t *testing.T, s shop) {
			fields := object{
				"idempotency_key": "sample", "metadata": object{"nested": object{"a": []int{1}}}, "source": "FLOW",
			}
			if got := atOnce(10, func() apptest.Response { return s.create(fields) }); got[201] != 10 {
				t.Fatalf("the statuses were %v", got)
			}
			s.WantGrants("Key Delivered")
			s.create(fields).WantValues("data.metadata.nested.a", "[1]", "data.source", `"flow"`)
			s.create(object{"idempotency_key": "sample"}).Want(409).WantValues("error.code", `"IDEMPOTENCY_KEY_REUSED"`)
			s.create(object{"source": "bundle"}).Want(400).WantText("source")
			s.create(object{"expires_at": "soon"}).Want(400).WantText("expires_at")
			s.LastMail().Find(s.Grants()[0].Key.Text)
		},
		"UsageIsExactAndRepeatsSpendNothing": func(t *testing.T, s shop) {
			at := s.give(object{"usage_limit": 7})
			spend := func(body object) apptest.Response { return s.Call("POST", at+"/usage", body) }
			if got := atOnce(10,
				func() apptest.Response { return spend(object{"quantity": 2, "idempotency_key": "sample"}) }); got[200] != 10 {
				t.Fatalf("repeats gave %v", got)
			}
			spend(object{"quantity": 3, "idempotency_key": "sample"}).Want(409).
				WantValues("error.code", `"IDEMPOTENCY_KEY_REUSED"`)
			spend(object{"quantity": 6, "idempotency_key": "other"}).Want(409).
				WantValues("error.code", `"USAGE_LIMIT_EXCEEDED"`)
			spend(object{"idempotency_key": "other"}).Want(200).WantValues("data.usage_count", "3")
			spend(object{"quantity": 0}).Want(400)
			if got := atOnce(20, func() apptest.Response { return spend(nil) }); got[200] != 4 || got[409] != 16 {
				t.Fatalf("20 at once for 4 uses gave %v", got)
			}
			spend(object{"idempotency_key": "other"}).Want(200).
				WantValues("data.usage_count", "7", "data.status", `"expired"`)
			s.Call("POST", at+"/reactivate", nil).WantValues("data.status", `"active"`, "data.usage_limit", "null")
		},
		"PatchTellsOmittedFromNullAndRevivesNothing": func(_ *testing.T, s shop) {
			at := s.give(object{"expires_at": "2999-01-01T02:00:00+02:00", "metadata": object{"a": 1}})
			s.Call("PATCH", at, `{"metadata": {"b": 2}}`).
				WantValues("data.metadata", `{"b":2}`, "data.expires_at", `"2999-01-01T00:00:00.000Z"`)
			s.Call("PATCH", at, `{"expires_at": null}`).
				WantValues("data.metadata", `{"b":2}`, "data.expires_at", "null")
			s.Call("PATCH", at, `{"expires_at": "2001-01-01T00:00:00Z"}`).WantValues("data.status", `"expired"`)
			s.Call("PATCH", at, `{"expires_at": "2999-01-01T00:00:00Z"}`).WantValues("data.status", `"expired"`)
			s.Call("POST", at+"/reactivate", nil).
				WantValues("data.status", `"active"`, "data.expires_at", `"2999-01-01T00:00:00.000Z"`)
		},
		"ABundlesChildrenFollowIt": func(_ *testing.T, s shop) {
			bundle := s.Call("POST", "/products", object{"name": "Bundle", "bundled_product_ids": []string{s.product}}).
				String("product_id")
			at := s.give(object{"product_id": bundle, "expires_at": s.Now().Add(time.Hour)})
			child := "/v1/entitlements/" + s.check(s.product).WantValues("data.entitlement.access_type", `"bundle"`).
				String("data.entitlement.id")
			s.Call("GET", child, nil).
				WantValues("data.source", `"bundle"`, "data.parent_entitlement_id", strconv.Quote(path.Base(at)))
			wantChild := func(status string) {
				s.T.Helper()
				s.Call("GET", child, nil).WantValues("data.status", strconv.Quote(status))
				s.check(s.product).WantValues("data.entitled", strconv.FormatBool(status == "active"))
			}
			s.Call("POST", at+"/suspend", nil).Want(200)
			wantChild("suspended")
			s.Call("POST", child+"/reactivate", nil).Want(409)
			s.Call("POST", at+"/reactivate", nil).Want(200)
			wantChild("active")
			s.Advance(time.Hour)
			wantChild("expired")
			s.Call("POST", at+"/reactivate", nil).Want(200)
			wantChild("active")
			s.Call("POST", at+"/revoke", nil).Want(200)
			wantChild("revoked")
		},
		"APurchaseShowsHereAndItsHoldCannotBeOverruled": func(_ *testing.T, s shop) {
			s.Event("subscription.active", apptest.Subscription("sub_1", s.product, "active", 1))
			at := "/v1/entitlements/" + s.Call("GET", "/v1/entitlements?source=SUBSCRIPTION", nil).String("data.0.id")
			s.Event("subscription.on_hold", apptest.Subscription("sub_1", s.product, "on_hold", 1))
			s.Call("GET", at, nil).
				WantValues("data.status", `"suspended"`, "data.suspension_reason", `"subscription_on_hold"`)
			s.Call("POST", at+"/reactivate", nil).Want(409)
			s.Event("subscription.cancelled", apptest.Subscription("sub_1", s.product, "cancelled", 1))
			s.Call("GET", at, nil).
				WantValues("data.status", `"revoked"`, "data.revocation_reason", `"subscription_cancelled"`)
		},
		"AGrantWithoutAProductStaysOut": func(_ *testing.T, s shop) {
			s.Call("POST", "/grants", object{"customer_id": s.customer,
				"entitlement_id": s.Entitlement(domain.TypeLicenseKey, "Gift", `{}`)}).Want(200)
			at := "/v1/entitlements/" + s.Grants()[0].AccessID
			s.Call("GET", at, nil).Want(404)
			s.Call("POST", at+"/revoke", nil).Want(404)
			s.Call("GET", "/v1/entitlements?customer_id="+s.customer, nil).
				WantValues("data", "[]", "pagination.total", "0")
		},
		"TheCursorHoldsWhileRowsAreAdded": func(t *testing.T, s shop) {
			var want, got []string
			for range 5 {
				want = slices.Insert(want, 0, path.Base(s.give(nil)))
			}
			for cursor, more, total := "", true, 5; more; total++ {
				page := s.Call("GET", "/v1/entitlements?limit=2&status=active&cursor="+cursor, nil).
					WantValues("pagination.total", strconv.Itoa(total))
				for _, id := range page.Get("data.#.id").Array() {
					got = append(got, id.Str)
				}
				cursor, more = page.Get("pagination.next_cursor").Str, page.Get("pagination.has_more").Bool()
				s.give(nil)
			}
			if !slices.Equal(got, want) {
				t.Errorf("the pages had %v, want %v", got, want)
			}
			for _, query := range []string{"", "limit=5", "status=active&limit=0", "status=active&limit=101",
				"status=active&cursor=abc", "status=gone"} {
				s.Call("GET", "/v1/entitlements?"+query, nil).Want(400)
			}
		},
		"EveryFilterNarrows": func(_ *testing.T, s shop) {
			first := s.create(object{"source": "manual"})
			s.Advance(time.Minute)
			other := s.Product("Other")
			second := s.create(object{"customer_id": nil, "shopify_customer_id": "7", "product_id": other})
			for query, want := range map[string]apptest.Response{
				"customer_id=" + s.customer: first, "shopify_customer_id=7": second, "product_id=" +
					other: second, "source=MANUAL": first,
				"granted_after=" + first.String("data.granted_at"): second, "granted_before=" +
					second.String("data.granted_at"): first,
			} {
				s.Call("GET", "/v1/entitlements?"+query, nil).WantValues("data.#.id", "["+want.Get("data.id").Raw+"]")
			}
		},
		"ShopifyIdsStandInForOurs": func(t *testing.T, s shop) {
			s.Link(s.product, domain.ProviderShopify, "45000000000001", "8000000000001")
			fields := object{"shopify_customer_id": "7890", "shopify_product_id": "8000000000001"}
			atOnce(5, func() apptest.Response { return s.Call("POST", "/v1/entitlements", fields) })
			s.Call("POST", "/v1/entitlements", object{"shopify_customer_id": "1", "product_id": "pdt_x"}).Want(404)
			s.Call("GET", "/customers", nil).WantValues("items.#", "2")
			s.Call("GET", "/v1/entitlements/check?shopify_customer_id=7890&shopify_product_id=8000000000001", nil).
				WantValues("data.entitled", "true")
			s.Call("GET", "/v1/customers/shopify/7890/entitlements", nil).WantValues("pagination.total", "5")
			s.Call("GET", "/v1/products/"+s.product, nil).
				WantValues("data.shopify_product_id", `"8000000000001"`, "data.shopify_variant_ids",
					`["45000000000001"]`)

			s.Must(s.DB.InTx(t.Context(), func(tx *store.Tx) error {
				_, err := s.Lifecycle.Record(t.Context(), tx,
					domain.Event{BusinessID: s.Business.ID, Provider: domain.ProviderShopify}, s.Caller.Actor,
					[]domain.Report{{
						Kind: domain.KindPayment, ExternalID: "6001", Buyer: domain.Buyer{ExternalID: "7890"},
						Items: []domain.Item{{Key: "13", Refs: []string{"8000000000001"},
							Quantity: 1}}, Facts: domain.Facts{Sale: &domain.Sale{At: s.Now()}},
					}})
				return err
			}))
			s.Call("GET", "/v1/entitlements?source=ORDER", nil).
				WantValues("data.0.shopify_customer_id", `"7890"`, "data.0.shopify_order_id", `"6001"`,
					"data.0.shopify_line_item_id", `"13"`)
		},
		"DownloadsFollowTheGrants": func(_ *testing.T, s shop) {
			files := s.Entitlement(domain.TypeDigitalFiles, "Files", `{"instructions": "Unzip it."}`)
			file, book := s.File(files, "guide.pdf", "sample content"), s.Product("Book", files)
			s.Call("GET", "/v1/products/"+book, nil).
				WantValues("data.entitlement_type", `"permanent"`, "data.fulfillment_config",
					`{"delivery_method":"FILE","file_ids":["`+file.ID+`"],"access_url":null,"access_instructions":"Unzip it."}`)
			s.Call("GET", "/v1/products?limit=1", nil).
				WantValues("data.#.name", `["Book"]`, "pagination.total", "2", "pagination.has_more", "true")

			at, downloads := s.give(object{"product_id": book}), "/v1/customers/"+s.customer+"/downloads"
			s.Call("GET", downloads, nil).
				WantValues("data.0.product_name", `"Book"`, "data.0.files.#.file_name", `["guide.pdf"]`)
			s.Call("DELETE", "/entitlements/"+files+"/grants/"+s.Grants()[0].ID, nil).Want(200)
			s.Call("GET", downloads, nil).WantValues("data.0.files", "[]")
			s.Call("POST", at+"/suspend", nil).Want(200)
			s.Call("GET", downloads, nil).WantValues("data", "[]")
		},
	})
}

func TestAnOutageNeverReadsAsNoAccess(t *testing.T) {
	t.Parallel()
	s := openShop(apptest.Start(t))
	s.give(nil)
	s.SetDatabaseReachable(false)
	defer s.SetDatabaseReachable(true)
	s.Call("GET", "/v1/entitlements/check?customer_id="+s.customer+"&product_id="+s.product, nil).Want(503)
}

// The published page has examples in place of schemas: each field of one must be in our answer, with the same type.
func TestAnswersHaveTheShapesOfThePublishedExamples(t *testing.T) {
	t.Parallel()
	examples := regexp.MustCompile(`(?s)\n\{\n"data".*?\n\}\n\n`).
		FindAllString(contract.Reference(t, "access-api.txt"), -1)
	s := openShop(apptest.Start(t))
	created := s.create(object{"expires_at": "2999-01-01T00:00:00Z", "metadata": object{"campaign": "sample"}})
	answers := []apptest.Response{s.check(s.product), s.Call("GET", "/v1/entitlements?status=ACTIVE", nil), created}
	if len(examples) != len(answers) {
		t.Fatalf("the page has %d examples, want %d", len(examples), len(answers))
	}
	var compare func(at string, want, got gjson.Result)
	compare = func(at string, want, got gjson.Result) {
		switch {
		case !got.Exists():
			t.Errorf("%s is missing", at)
		case want.Type == gjson.JSON:
			want.ForEach(func(key, value gjson.Result) bool {
				compare(at+"."+key.String(), value, got.Get(key.String()))
				return true
			})
		case want.Type != got.Type && want.Type != gjson.Null && got.Type != gjson.Null:
			t.Errorf("%s is %s, want the like of %s", at, got.Raw, want.Raw)
		}
	}
	for i, answer := range answers {
		compare(answer.Request+" ", gjson.Parse(examples[i]), gjson.ParseBytes(answer.Body))
	}
}
