package inbox_test

import (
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

func TestShopifyUpdateOfAnOrderFromBeforeTheBusinessDeliversNothing(t *testing.T) {
	s := open(serve(t), domain.ProviderShopify)
	s.send(shopify("orders/updated", 0, with(shopifyOrder(orderID, shopifyLine(lineA, idA, 1)), obj{"created_at": at(0)})))
	s.wantLast(domain.OutcomeIgnored, "older than your business")
	s.want()
}
