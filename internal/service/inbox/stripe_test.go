package inbox_test

import (
	"maps"
	"net/http"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/sim/stripesim"
	"github.com/grantline/grantline/internal/test/apptest"
)

func with(base obj, more ...obj) obj {
	for _, fields := range more {
		maps.Copy(base, fields)
	}
	return base
}

func stripe(kind string, minute int, data obj) hook {
	return hooksim.New(domain.ProviderStripe, kind, at(minute), data)
}

func checkout(more ...obj) obj {
	return with(obj{
		"id": "cs_1", "mode": "payment", "payment_status": "paid", "payment_intent": "pi_1", "amount_total": 1000, "currency": "usd",
		"customer": nil, "customer_details": obj{"email": buyer},
	}, more...)
}

func stripeItem(product string, quantity int) obj {
	return obj{"id": "li_" + product, "subscription": "sub_1", "quantity": quantity,
		"price": obj{"id": "price_" + product, "product": product}}
}

func stripeSubscription(status string, items ...obj) obj {
	return obj{
		"id": "sub_1", "status": status, "customer": "cus_1", "created": start.Unix(), "items": obj{"data": items},
	}
}

func stripeRefund(minute, total int) hook {
	return stripe("charge.refunded", minute, obj{
		"id": "ch_1", "payment_intent": "pi_1", "amount_refunded": total, "refunded": total == 1000,
	})
}

func stripeDispute(action string, minute int, status string) hook {
	return stripe("charge.dispute."+action, minute, obj{
		"id": "dp_1", "charge": "ch_1", "payment_intent": "pi_1", "status": status,
	})
}

func TestStripeSaleFromPurchaseToWithdrawal(t *testing.T) {
	hints := obj{"metadata": obj{"product_id": idA, "quantity": "2"}}
	play(serve(t),
		then(stripe("checkout.session.completed", 0, checkout(hints, obj{"payment_status": "unpaid"}))),
		then(stripe("checkout.session.async_payment_succeeded", 1, checkout(hints)), "A Delivered", "A Delivered"),
		then(stripeRefund(2, 100), "A Delivered", "A Delivered"),
		then(stripeRefund(3, 1000), "A Revoked refund", "A Revoked refund"),
		then(stripe("refund.failed", 4, obj{
			"id": "re_2", "payment_intent": "pi_1", "status": "failed", "amount": 900, "created": at(3).Unix(),
		}),
			"A Delivered", "A Delivered"),
		then(stripeDispute("created", 5, "warning_needs_response"), "A Delivered", "A Delivered"),
		then(stripeDispute("closed", 6, "lost"), "A Revoked dispute", "A Revoked dispute"),
		then(stripeDispute("closed", 7, "won"), "A Delivered", "A Delivered"),
		then(stripeRefund(8, 1000), "A Revoked refund", "A Revoked refund"),
	)
}

func TestStripeSubscriptionOfSeveralItemsBeforeBasil(t *testing.T) {
	a, b := stripeItem(idA, 1), stripeItem(idB, 1)
	play(serve(t),
		then(stripe("customer.subscription.created", 0, stripeSubscription("incomplete", a, b))),
		then(stripe("customer.subscription.updated", 0, stripeSubscription("active", a, b))),
		then(stripe("invoice.paid", 0, obj{"id": "in_1", "subscription": "sub_1", "payment_intent": "pi_1",
			"customer": "cus_1", "customer_email": buyer}),
			"A Delivered", "B Delivered"),
		then(stripe("customer.subscription.updated", 1,
			with(stripeSubscription("active", a), obj{"cancel_at": at(2).Unix()})),
			"A Delivered", "B Revoked plan_changed"),
		then(stripeRefund(2, 1000), "A Delivered", "B Revoked plan_changed"),
		then(stripeDispute("created", 3, "needs_response"), "A Revoked dispute", "B Revoked plan_changed"),
		then(stripeDispute("closed", 4, "won"), "A Delivered", "B Revoked plan_changed"),
		then(stripe("customer.subscription.updated", 5, stripeSubscription("past_due", a)),
			"A Revoked subscription_on_hold", "B Revoked plan_changed"),
		then(stripe("customer.subscription.deleted", 5, stripeSubscription("canceled", a)),
			"A Revoked subscription_cancelled", "B Revoked plan_changed"),
	)
}

func TestStripeDisputeReachesItsSubscriptionFromBasilOn(t *testing.T) {
	play(serve(t),
		then(stripe("checkout.session.completed", 0, checkout(obj{"mode": "subscription", "subscription": "sub_1",
			"customer": "cus_1", "payment_intent": nil}))),
		then(stripe("customer.subscription.created", 0, stripeSubscription("trialing", stripeItem(idA, 1))),
			"A Delivered"),
		then(stripe("invoice.paid", 1, obj{"id": "in_1", "customer": "cus_1",
			"parent": obj{"subscription_details": obj{"subscription": "sub_1"}}}), "A Delivered"),
		then(stripe("invoice_payment.paid", 1, obj{"invoice": "in_1", "payment": obj{"payment_intent": "pi_1"}}),
			"A Delivered"),
		then(stripeDispute("closed", 2, "lost"), "A Revoked dispute"),
	)
}

func serveWithStripe(t *testing.T) (shop, *stripesim.Server) {
	api := stripesim.Start(t)
	s := open(serve(t, apptest.Settings{"GRANTLINE_STRIPE_URL": api.URL}), domain.ProviderStripe)
	return s, api
}

func (s shop) setKey(key string) {
	s.Must(s.Inbox.SetAPIKey(s.T.Context(), s.Caller, s.source.ID, key))
	s.Drain()
}

func TestStripeCheckoutWaitsForAWorkingKeyAndFollowsPages(t *testing.T) {
	s, api := serveWithStripe(t)
	s.ExpectFailure("Stripe answered 429")
	api.Add("/v1/checkout/sessions/cs_1/line_items", stripeItem(idA, 2), stripeItem("103", 1), stripeItem(idB, 1))
	s.Link(s.b, domain.ProviderStripe, idB, "price_103")

	s.send(stripe("checkout.session.completed", 0, checkout()))
	s.wantLast(domain.OutcomeWaiting, "Add an API key")
	s.setKey("rk_live_wrong")
	s.wantLast(domain.OutcomeWaiting, "refused the API key")

	api.Fail(http.StatusTooManyRequests)
	s.setKey(stripesim.Key)
	s.wantLast(domain.OutcomeWaiting, "answered 429")
	s.want()
	api.Fail(0)
	s.RunJobsNow("complete_event")
	s.wantLast(domain.OutcomeApplied, "")
	s.want("A Delivered", "A Delivered", "B Delivered", "B Delivered")

	s.send(stripe("checkout.session.async_payment_succeeded", 1, checkout()))
	s.wantLast(domain.OutcomeDuplicate, "")
}

func TestStripePaymentLinkStillCountsOnceThereIsAKey(t *testing.T) {
	s, api := serveWithStripe(t)
	s.Link(s.a, domain.ProviderStripe, "plink_1")
	s.send(stripe("checkout.session.completed", 0, checkout(obj{"payment_link": "plink_1"})))
	s.want("A Delivered")

	s.setKey(stripesim.Key)
	api.Add("/v1/checkout/sessions/cs_2/line_items", stripeItem("unlinked", 1))
	s.send(stripe("checkout.session.completed", 1,
		checkout(obj{"id": "cs_2", "payment_intent": nil, "payment_link": "plink_1"})))
	s.want("A Delivered", "A Delivered")
}

func TestStripeKeyFindsBuyerItemsAndDisputedSubscription(t *testing.T) {
	s, api := serveWithStripe(t)
	s.setKey(stripesim.Key)
	api.Add("/v1/customers", obj{"id": "cus_1", "email": buyer})
	api.Add("/v1/subscription_items", stripeItem(idA, 1), stripeItem(idB, 1))
	api.Add("/v1/invoices", obj{"id": "in_1", "parent": obj{"subscription_details": obj{"subscription": "sub_1"}}})
	api.Add("/v1/invoice_payments", obj{"id": "inpay_1", "invoice": "in_1", "payment": obj{"payment_intent": "pi_1"}})

	cutShort := obj{"items": obj{"data": []obj{stripeItem(idA, 1)}, "has_more": true}}
	s.send(stripe("customer.subscription.created", 0, with(stripeSubscription("active"), cutShort)))
	s.want("A Delivered", "B Delivered")
	if to := s.LastMail().To; to != buyer {
		t.Errorf("the e-mail went to %s", to)
	}
	s.send(stripeDispute("created", 1, "needs_response"))
	s.want("A Revoked dispute", "B Revoked dispute")

	api.Fail(http.StatusServiceUnavailable)
	s.send(stripe("customer.subscription.deleted", 2, with(stripeSubscription("canceled"), cutShort)))
	s.want("A Revoked subscription_cancelled", "B Revoked subscription_cancelled")
}

func TestStripeCatchUpBringsInSubscriptionsAndMissedEvents(t *testing.T) {
	s, api := serveWithStripe(t)
	s.ExpectFailure("Stripe answered 502")
	subscription := func(n, status string) obj {
		return with(stripeSubscription(status, stripeItem(idA, 1)), obj{"id": "sub_" + n, "customer": "cus_" + n})
	}
	for n, status := range map[string]string{"1": "active", "2": "active", "3": "trialing", "4": "canceled"} {
		api.Add("/v1/customers", obj{"id": "cus_" + n, "email": "buyer" + n + "@example.com"})
		api.Add("/v1/subscriptions", subscription(n, status))
	}
	s.setKey(stripesim.Key)
	s.want("A Delivered", "A Delivered", "A Delivered")

	for _, n := range []string{"1", "2", "3"} {
		ended := hooksim.New(domain.ProviderStripe, "customer.subscription.deleted", time.Now(),
			subscription(n, "canceled"))
		api.Add("/v1/events", ended.Body.(obj))
		if n == "2" {
			s.send(ended)
		}
	}
	api.Fail(http.StatusBadGateway)
	s.Must(s.Inbox.CatchUpAll(t.Context()))
	s.want("A Delivered", "A Delivered", "A Revoked subscription_cancelled")
	if s.Count("sources WHERE catch_up_error LIKE '%502%'") != 1 {
		t.Error("the source does not show why it could not catch up")
	}
	api.Fail(0)
	s.RunJobsNow("catch_up")
	s.want("A Revoked subscription_cancelled", "A Revoked subscription_cancelled", "A Revoked subscription_cancelled")
	if s.count("events") != 6 || s.Count("events WHERE repeats > 0") > 0 ||
		s.Count("sources WHERE catch_up_error <> ''") > 0 {
		t.Errorf("want three imports, three cancellations, no repeats and no error: %+v", s.events())
	}
}

func TestSourcePageCatchesUpAndRemovesTheKey(t *testing.T) {
	s, api := serveWithStripe(t)
	s.setKey(stripesim.Key)
	api.Add("/v1/customers", obj{"id": "cus_1", "email": buyer})
	api.Add("/v1/subscriptions", stripeSubscription("active", stripeItem(idA, 1)))
	merchant, page := s.Merchant(), "/dashboard/sources/"+s.source.ID
	merchant.Open(page).See("Catch up now", "Remove key")
	merchant.Post(page + "/catch-up").See("Catching up.")
	s.want("A Delivered")

	merchant.Post(page+"/api-key/delete").See("The API key is removed.").SeeNo("Catch up now", "Remove key")
	merchant.Post(page + "/catch-up").See("cannot catch up without an API key")
	s.send(stripe("checkout.session.completed", 0, checkout()))
	s.wantLast(domain.OutcomeWaiting, "Add an API key")
}
