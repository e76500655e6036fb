package inbox_test

import (
	"maps"
	"testing"

	"github.com/grantline/grantline/internal/domain"
)

func shopifyEdit(minute int, additions, removals []obj) hook {
	return shopify("orders/edited", minute, obj{"order_edit": obj{
		"id": minute, "order_id": orderID, "line_items": obj{"additions": additions, "removals": removals},
	}})
}

func TestShopifyOrderCreatedAsPaidAndThenSwapped(t *testing.T) {
	a, b := shopifyLine(lineA, idA, 1), shopifyLine(lineB, idB, 1)
	swap := shopifyEdit(1, []obj{{"id": lineB, "delta": 1}}, []obj{{"id": lineA, "delta": 1}})
	placed := obj{"name": "#1042", "created_at": at(120)}
	server := serve(t)
	play(server,
		then(shopify("orders/create", 0, with(shopifyOrder(orderID, a), placed)), "A Delivered"),
		then(shopify("orders/updated", 0, with(shopifyOrder(orderID, a), placed)), "A Delivered"),
		then(swap, "A Revoked refund"),
		then(shopify("orders/updated", 1, with(shopifyOrder(orderID, a, b), placed)), "A Revoked refund", "B Delivered"),
	)

	s := open(server, domain.ProviderShopify)
	s.send(shopify("orders/paid", 0, with(shopifyOrder(orderID, a), placed)), swap)
	s.wantLast(domain.OutcomeWaiting, "An edit added items")
	s.send(shopify("orders/updated", 1, with(shopifyOrder(orderID, a, b), obj{"financial_status": "partially_paid"})))
	s.want("A Revoked refund")

	s.seeInOrderHistory("#1042")
	for _, query := range []string{"%231042", "1042"} {
		s.Merchant().Open("/dashboard/search?q=" + query).See("#1042")
		s.Merchant().Open("/dashboard/events?q=" + query).See("orders/paid")
	}
}

func TestShopifyUpdateOfAnUnknownOrderDeliversNothingUnasked(t *testing.T) {
	server := serve(t)
	order := shopifyOrder(orderID, shopifyLine(lineA, idA, 1), shopifyLine(lineB, idB, 1))
	old := shopify("orders/updated", 1, with(maps.Clone(order), obj{"created_at": at(0)}))
	edit := shopifyEdit(1, []obj{{"id": lineB, "delta": 1}}, nil)
	for _, arrival := range [][]hook{{old, edit}, {edit, old}} {
		s := open(server, domain.ProviderShopify)
		s.send(arrival...)
		s.want()
		s.Merchant().Open("/dashboard").See("Grant them by hand").SeeNo("orders/updated")
	}

	s := open(server, domain.ProviderShopify)
	s.send(shopify("orders/updated", 1, with(order, obj{"created_at": at(120)})))
	s.want()
	s.Must(s.Inbox.Approve(t.Context(), s.Caller, s.wantLast(domain.OutcomeWaiting, "never reported")))
	s.want("A Delivered", "B Delivered")
}
