package inbox_test

import (
	"net/http"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/sim/paddlesim"
	"github.com/grantline/grantline/internal/test/apptest"
)

func paddle(kind string, minute int, data obj) hook {
	return hooksim.New(domain.ProviderPaddle, kind, at(minute), with(obj{"customer_id": "ctm_1"}, data))
}

func paddleItem(product string, quantity int, cycle any) obj {
	return obj{
		"quantity": quantity, "price": obj{"id": "pri_" + product, "product_id": product, "billing_cycle": cycle},
	}
}

func paddleSale(subscriptionID any, items ...obj) hook {
	var lines []obj
	for _, item := range items {
		price := item["price"].(obj)["id"].(string)
		lines = append(lines, obj{"id": "txnitm_" + price, "price_id": price, "totals": obj{"total": "1000"}})
	}
	return paddle("transaction.completed", 0, obj{
		"id": "txn_1", "subscription_id": subscriptionID, "items": items, "currency_code": "USD",
		"details": obj{"line_items": lines, "totals": obj{"grand_total": "2000"}},
	})
}

func paddleRefund(minute int, id, status, product, extent, amount string) hook {
	return paddle("adjustment.updated", minute, obj{
		"id": id, "action": "refund", "type": nil, "status": status, "transaction_id": "txn_1", "totals": obj{"total": amount},
		"items": []obj{{"item_id": "txnitm_pri_" + product, "type": extent, "amount": amount}},
	})
}

func paddleChargeback(minute int, action string) hook {
	return paddle("adjustment.created", minute, obj{
		"id": "adj_" + action, "action": action, "status": "approved", "transaction_id": "txn_1",
	})
}

var paddleCustomer = paddle("customer.created", 0, obj{"id": "ctm_1", "email": buyer})

func TestPaddleSaleFromPurchaseToWithdrawal(t *testing.T) {
	play(serve(t),
		then(paddleSale(nil, paddleItem(idA, 2, nil), paddleItem(idB, 1, nil))),
		then(paddleCustomer, "A Delivered", "A Delivered", "B Delivered"),
		then(paddleRefund(1, "adj_1", "pending_approval", idA, "full", "1000"), "A Delivered", "A Delivered",
			"B Delivered"),
		then(paddleRefund(2, "adj_2", "approved", idB, "partial", "100"), "A Delivered", "A Delivered", "B Delivered"),
		then(paddleRefund(3, "adj_3", "approved", idB, "partial", "900"), "A Delivered", "A Delivered",
			"B Revoked refund"),
		then(paddleChargeback(4, "chargeback"), "A Revoked dispute", "A Revoked dispute", "B Revoked refund"),
		then(paddleChargeback(5, "chargeback_reverse"), "A Delivered", "A Delivered", "B Revoked refund"),
		then(paddleRefund(6, "adj_1", "approved", idA, "full", "1000"), "A Revoked refund", "A Revoked refund",
			"B Revoked refund"),
	)
}

func TestPaddleSubscriptionEndsWithoutWhatWasBoughtOutright(t *testing.T) {
	monthly := obj{"interval": "month", "frequency": 1}
	subscription := func(action string, minute int, status string, seats int) hook {
		return paddle("subscription."+action, minute, obj{
			"id": "sub_1", "status": status, "items": []obj{paddleItem(idA, seats,
				monthly)}, "scheduled_change": obj{"action": "cancel"},
		})
	}
	play(serve(t),
		then(paddleCustomer),
		then(paddleSale("sub_1", paddleItem(idA, 1, monthly), paddleItem(idB, 1, nil)), "B Delivered"),
		then(subscription("activated", 1, "active", 1), "A Delivered", "B Delivered"),
		then(subscription("paused", 2, "paused", 1), "A Revoked subscription_paused", "B Delivered"),
		then(subscription("resumed", 3, "active", 2), "A Delivered", "A Delivered", "B Delivered"),
		then(subscription("canceled", 4, "canceled", 2), "A Revoked subscription_cancelled",
			"A Revoked subscription_cancelled", "B Delivered"),
	)
}

func TestPaddleKeyFindsTheBuyer(t *testing.T) {
	api := paddlesim.Start(t)
	s := open(serve(t, apptest.Settings{"GRANTLINE_PADDLE_URL": api.URL}), domain.ProviderPaddle)
	s.ExpectFailure("Paddle answered 500")
	api.AddCustomer("ctm_1", buyer)
	s.send(paddleSale(nil, paddleItem(idA, 1, nil)))
	s.wantLast(domain.OutcomeWaiting, "e-mail address is not known")

	api.Outage.Store(http.StatusInternalServerError)
	s.setKey(paddlesim.Key)
	s.wantLast(domain.OutcomeWaiting, "answered 500")
	api.Outage.Store(0)
	s.RunJobsNow("complete_event")
	s.wantLast(domain.OutcomeApplied, "")
	s.want("A Delivered")
}

func TestPaddleChargebackTakesItsWarningsPlace(t *testing.T) {
	server := serve(t)
	warned := []step{
		then(paddleCustomer),
		then(paddleSale(nil, paddleItem(idA, 1, nil)), "A Delivered"),
		then(paddleChargeback(1, "chargeback_warning"), "A Revoked dispute"),
	}
	charged := then(paddleChargeback(2, "chargeback"), "A Revoked dispute")
	play(server, append(warned, then(paddleChargeback(3, "chargeback_warning_reverse"), "A Delivered"))...)
	play(server, append(warned, charged,
		then(paddleChargeback(3, "chargeback_warning_reverse"), "A Revoked dispute"))...)
	play(server, append(warned, charged, then(paddleChargeback(3, "chargeback_reverse"), "A Delivered"))...)
}

func TestPaddleCreditWritesOffOnlyWhatItNames(t *testing.T) {
	credit := func(minute int, id, status, extent string, items ...obj) hook {
		return paddle("adjustment.updated", minute, obj{
			"id": id, "action": "credit", "type": extent, "status": status, "transaction_id": "txn_1",
			"totals": obj{"total": "2000"}, "items": items,
		})
	}
	sale := paddleSale(nil, paddleItem(idA, 1, nil), paddleItem(idB, 1, nil))
	server := serve(t)
	play(server,
		then(paddleCustomer),
		then(credit(0, "adj_1", "approved", "full")),
		then(sale),
		then(credit(1, "adj_1", "reversed", "full"), "A Delivered", "B Delivered"),
		then(credit(2, "adj_2", "approved", "partial", obj{"item_id": "txnitm_pri_" + idB, "type": "full"}),
			"A Delivered", "B Revoked refund"),
	)

	s := open(server, domain.ProviderPaddle)
	s.send(paddleCustomer, paddle("transaction.completed", 0, obj{
		"id": "txn_2", "subscription_id": "sub_1", "origin": "subscription_update",
		"items":   []obj{paddleItem(idA, -1, obj{"interval": "month"})},
		"details": obj{"totals": obj{"grand_total": "0", "total": "-1500"}},
	}))
	s.wantLast(domain.OutcomeApplied, "")
}
