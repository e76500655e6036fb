package inbox_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/sim/hooksim"
)

// Ids that a float would round, the lines' to one and the same.
const (
	orderID      = 820982911946154508
	lineA, lineB = 866550311766439020, 866550311766439021
)

func shopify(topic string, minute int, data obj) hook {
	return hooksim.New(domain.ProviderShopify, topic, at(minute), data)
}

func shopifyLine(id int64, product string, quantity int) obj {
	return obj{"id": id, "product_id": json.Number(product), "variant_id": nil, "title": "Sample " + product,
		"quantity": quantity}
}

func shopifyOrder(id int64, lines ...obj) obj {
	return obj{
		"id": id, "financial_status": "paid", "email": buyer, "total_price": "30.00", "currency": "USD",
		"customer": obj{"id": 115310627314723954}, "line_items": lines,
	}
}

func shopifyRefund(id int, amount, status string, lines ...obj) hook {
	return shopify("refunds/create", id, obj{
		"id": id, "order_id": orderID, "refund_line_items": lines,
		"transactions": []obj{{"kind": "refund", "status": status, "amount": amount, "currency": "USD"}},
	})
}

func shopifyDispute(minute int, kind, status string) hook {
	return shopify("disputes/update", minute, obj{
		"id": 7, "order_id": orderID, "type": kind, "status": status, "initiated_at": at(1),
	})
}

func TestShopifyOrderFromPurchaseToWithdrawal(t *testing.T) {
	tip := obj{"id": 3, "product_id": nil, "variant_id": nil, "quantity": 1}
	oneA := obj{"line_item_id": lineA, "quantity": 1}
	play(serve(t),
		then(shopify("orders/paid", 0,
			shopifyOrder(orderID, shopifyLine(lineA, idA, 2), shopifyLine(lineB, idB, 1), tip)),
			"A Delivered", "A Delivered", "B Delivered"),
		then(shopifyRefund(1, "10.00", "failure", oneA), "A Delivered", "A Delivered", "B Delivered"),
		then(shopify("orders/edited", 2, obj{"order_edit": obj{"id": 1, "order_id": orderID,
			"line_items": obj{"removals": []obj{{"id": lineA, "delta": 1}}}}}),
			"A Delivered", "A Revoked refund", "B Delivered"),
		then(shopifyRefund(3, "10.00", "success", oneA), "A Delivered", "A Revoked refund", "B Delivered"),
		then(shopifyRefund(4, "10.00", "success", obj{"line_item_id": lineB, "quantity": 1}), "A Delivered",
			"A Revoked refund", "B Revoked refund"),
		then(shopifyRefund(5, "9.99", "success"), "A Delivered", "A Revoked refund", "B Revoked refund"),
		then(shopifyRefund(6, "0.01", "success"), "A Revoked refund", "A Revoked refund", "B Revoked refund"),
	)
}

func TestShopifyTrustsOnlyTheSignedBody(t *testing.T) {
	s := open(serve(t), domain.ProviderShopify)
	order := shopifyOrder(orderID, shopifyLine(lineA, idA, 1))
	s.send(shopify("orders/paid", 0, order), shopify("orders/paid", 1, order))
	s.wantLast(domain.OutcomeDuplicate, "")
	if s.Count(`purchases WHERE external_id = '820982911946154508'`)+s.Count(`access WHERE line = '866550311766439020'`)+
		s.Count(`customer_links WHERE external_id = '115310627314723954'`) != 3 {
		t.Error("an id was not kept exactly")
	}
	for _, topic := range []string{"orders/cancelled", "refunds/create", "disputes/create", "orders/edited"} {
		s.send(shopify(topic, 2, order))
		s.wantLast(domain.OutcomeFailed, "required")
	}
	s.send(shopifyDispute(3, "inquiry", "needs_response"))
	s.want("A Delivered")
	s.send(shopifyDispute(4, "chargeback", "under_review"))
	s.want("A Revoked dispute")
	s.send(shopifyDispute(5, "chargeback", "won"), shopifyDispute(6, "chargeback", "under_review"))
	s.want("A Delivered")
	s.send(shopify("orders/cancelled", 7, with(order, obj{"cancelled_at": at(7)})))
	s.want("A Revoked refund")
}

func TestShopifyRepeatOrderExtendsAccessInAnyOrder(t *testing.T) {
	server := serve(t)
	first := start.Add(-45 * day)
	order := func(n int64) hook {
		return hooksim.New(domain.ProviderShopify, "orders/paid", first.Add(time.Duration(n)*day),
			shopifyOrder(orderID+n, shopifyLine(n+1, idA, 1)))
	}
	for _, arrival := range [][]int64{{0, 1, 2}, {2, 1, 0}, {1, 2, 0, 1}} {
		s := open(server, domain.ProviderShopify)
		s.EditProduct(s.a, catalog.ProductPatch{AccessDays: domain.Set[int32](30)})
		wantEnd := func(want time.Time) {
			t.Helper()
			var end time.Time
			s.Must(s.DB.Pool.QueryRow(t.Context(),
				`SELECT max(expires_at) FROM access WHERE business_id = $1 AND status = 'active'`, s.Business.ID).Scan(&end))
			if !end.Equal(want) || len(s.live()) == 0 {
				t.Fatalf("in the order %v access ends at %v with %q live, want %v", arrival, end, s.live(), want)
			}
		}
		for _, n := range arrival {
			s.send(order(n))
		}
		wantEnd(first.Add(90 * day))
		s.send(shopifyRefund(1, "30.00", "success"))
		wantEnd(first.Add(61 * day))
	}
}

func TestShopifyRepeatOrderKeepsTheKeyAndItsDevices(t *testing.T) {
	s := open(serve(t), domain.ProviderShopify)
	s.EditProduct(s.a, catalog.ProductPatch{AccessDays: domain.Set[int32](30)})
	order := func(n int64, units int) domain.GrantDetails {
		s.send(hooksim.New(domain.ProviderShopify, "orders/paid", s.Now(),
			shopifyOrder(orderID+n, shopifyLine(n+1, idA, units))))
		return s.Grants()[len(s.Grants())-units]
	}
	refund := func(n int64) {
		s.send(hooksim.New(domain.ProviderShopify, "orders/cancelled", s.Now(),
			obj{"id": orderID + n, "cancelled_at": s.Now()}))
	}
	key := order(0, 1).Key
	claim := obj{"license_key": key.Text, "name": "Sample laptop"}
	claim["license_key_instance_id"] = s.Call("POST", "/licenses/activate", claim).String("id")
	wantValid := func(valid string) {
		t.Helper()
		s.Call("POST", "/licenses/validate", claim).WantValues("valid", valid)
	}

	s.Advance(20 * day)
	if second := order(1, 1); second.Key.Text != key.Text || second.Key.Activations != 1 {
		t.Fatalf("the repeat order has the key %s with %d devices", second.Key.Text, second.Key.Activations)
	}
	s.LastMail().Find(key.Text)
	refund(1)
	wantValid("true")
	s.Advance(15 * day)
	wantValid("false")

	// After a gap too, and a further unit gets a further key.
	order(2, 2)
	s.LastMail().Find(key.Text)
	s.Advance(25 * day)
	order(3, 1)
	s.Advance(30 * day)
	wantValid("true")
	if live := s.live(); len(live) != 1 {
		t.Errorf("%q are live, want only the last order’s", live)
	}

	s.Call("PATCH", "/license_keys/"+key.ID, obj{"disabled": true}).WantValues("status", `"disabled"`)
	if next := order(4, 1); next.Key.Text == key.Text || next.Key.Status != domain.KeyActive {
		t.Error("the order after a disabled key should have another that works")
	}
	wantValid("false")
}

func TestShopifyVariantIsNeverShownAsTheProduct(t *testing.T) {
	s := open(serve(t), domain.ProviderShopify)
	want := func(product, variants string) {
		t.Helper()
		s.Call("GET", "/v1/products/"+s.a, nil).
			WantValues("data.shopify_product_id", product, "data.shopify_variant_ids", variants)
	}
	s.Link(s.a, domain.ProviderShopify, "gid://shopify/ProductVariant/5")
	want("null", `["5"]`)
	s.Link(s.a, domain.ProviderShopify, "5", "gid://shopify/Product/900", "6")
	want(`"900"`, `["5","6"]`)

	// A bare number is known from the first order that has it.
	s.Link(s.a, domain.ProviderShopify, "7")
	line := with(shopifyLine(lineA, idA, 1), obj{"variant_id": 7, "product_id": 800})
	s.send(shopify("orders/paid", 0, shopifyOrder(orderID, line)))
	want("null", `["7"]`)
	s.Link(s.a, domain.ProviderShopify, "7", "800")
	want(`"800"`, `["7"]`)
}

func TestShopifyOrderWaitsForItsCustomersAddress(t *testing.T) {
	play(serve(t),
		then(shopify("orders/paid", 0, with(shopifyOrder(orderID, shopifyLine(lineA, idA, 1)), obj{"email": nil}))),
		then(shopify("orders/paid", 1, with(shopifyOrder(orderID+1, shopifyLine(lineB, idB, 1)), obj{"customer": nil})),
			"B Delivered"),
		then(shopify("customers/update", 2, obj{"id": 115310627314723954, "email": buyer}), "A Delivered",
			"B Delivered"),
		then(shopifyDispute(3, "chargeback", "needs_response"), "A Revoked dispute", "B Delivered"),
		then(shopify("disputes/update", 4, obj{
			"id": 7, "order_id": orderID, "type": "chargeback", "status": "won", "initiated_at": at(1), "finalized_on": at(4).Format(time.DateOnly),
		}), "A Delivered", "B Delivered"),
	)
}

func TestShopifyGIDAndNumberAreOneID(t *testing.T) {
	s := open(serve(t), domain.ProviderShopify)
	s.Link(s.a, domain.ProviderShopify, "gid://shopify/Product/"+idA)
	s.send(shopify("orders/paid", 0,
		with(shopifyOrder(orderID, shopifyLine(lineA, idA, 1)), obj{"customer": obj{"id": 5}})))
	for _, query := range []string{
		"shopify_customer_id=5&shopify_product_id=" + idA,
		"shopify_customer_id=gid://shopify/Customer/5&shopify_product_id=gid://shopify/Product/" + idA,
	} {
		s.Call("GET", "/v1/entitlements/check?"+query, nil).WantValues("data.entitled", "true")
	}
	s.Call("GET", "/v1/products/"+s.a, nil).WantValues("data.shopify_product_id", `"`+idA+`"`)
	s.Call("POST", "/v1/entitlements", obj{
		"shopify_customer_id": "gid://shopify/Customer/5", "shopify_product_id": "gid://shopify/Product/" + idB,
	}).
		WantValues("data.shopify_customer_id", `"5"`, "data.product_id", `"`+s.b+`"`)
}
