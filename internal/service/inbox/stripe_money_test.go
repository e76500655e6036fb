package inbox_test

import (
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/sim/stripesim"
)

// stripeInvoice is an invoice of 17 dollars, in the layout from basil on.
func stripeInvoice(id string, lines ...obj) obj {
	return obj{
		"id": id, "customer": "cus_1", "customer_email": buyer, "amount_paid": 1700, "currency": "usd",
		"billing_reason": "manual", "lines": obj{"data": lines},
	}
}

func ofSubscription(reason string) obj {
	return obj{"billing_reason": reason, "parent": obj{"subscription_details": obj{"subscription": "sub_1"}}}
}

func invoiceLine(kind, product string) obj {
	return obj{"id": "il_" + product, "quantity": 1, "parent": obj{"type": kind + "_item_details"},
		"pricing": obj{"price_details": obj{"price": "price_" + product, "product": product}}}
}

func invoicePaidBy(minute int, invoice, intent string) hook {
	return stripe("invoice_payment.paid", minute, obj{"invoice": invoice, "payment": obj{"payment_intent": intent}})
}

func refundOf(minute int, intent string, amount int) hook {
	return stripe("charge.refunded", minute, obj{
		"id": "ch_" + intent, "payment_intent": intent, "amount_refunded": amount, "refunded": true,
	})
}

func subscriptionWas(previous string, minute int, status string, items ...obj) hook {
	h := stripe("customer.subscription.updated", minute, stripeSubscription(status, items...))
	h.Body.(obj)["data"].(obj)["previous_attributes"] = obj{"status": previous}
	return h
}

var subscriber = stripe("customer.created", 0, obj{"id": "cus_1", "email": buyer})

func (s shop) seeInOrderHistory(texts ...string) {
	s.T.Helper()
	s.Customer(buyer).Open(s.Portal() + "/orders").See(texts...)
}

func TestStripeDelayedFirstPaymentThatFailsHoldsUntilAnInvoiceIsPaid(t *testing.T) {
	session := obj{"mode": "subscription", "subscription": "sub_1", "customer": "cus_1", "payment_status": "unpaid"}
	active := stripeSubscription("active", stripeItem(idA, 1))
	first := with(stripeInvoice("in_1"), ofSubscription("subscription_create"))
	const held = "A Revoked subscription_on_hold"
	play(serve(t),
		then(stripe("checkout.session.completed", 0, checkout(session))),
		then(stripe("customer.subscription.created", 0, active), "A Delivered"),
		then(stripe("checkout.session.async_payment_failed", 1, checkout(session)), held),
		then(stripe("invoice.payment_failed", 1, first), held),
		then(stripe("invoice.voided", 1, first), held),
		then(stripe("customer.subscription.updated", 2, active), held),
		then(stripe("invoice.paid", 3, with(stripeInvoice("in_2"), ofSubscription("subscription_update"),
			obj{"amount_paid": 0})), held),
		then(stripe("invoice.paid", 4, with(stripeInvoice("in_3"), ofSubscription("subscription_cycle"))), "A Delivered"),
	)
}

func TestStripeFailedFirstPaymentHoldsASubscriptionWhoseStartWasMissed(t *testing.T) {
	s := open(serve(t), domain.ProviderStripe)
	s.send(subscriber,
		stripe("invoice.payment_failed", 0, with(stripeInvoice("in_1"), ofSubscription("subscription_create"))),
		subscriptionWas("", 1, "active", stripeItem(idA, 1)))
	s.want()
}

func TestStripeDeclinedCardHoldsNothingOnceTheSubscriptionStarts(t *testing.T) {
	a := stripeItem(idA, 1)
	play(serve(t),
		then(subscriber),
		then(stripe("customer.subscription.created", 0, stripeSubscription("incomplete", a))),
		then(stripe("invoice.payment_failed", 0, with(stripeInvoice("in_1"), ofSubscription("subscription_create")))),
		then(subscriptionWas("incomplete", 1, "active", a), "A Delivered"),
	)
}

func TestStripeInvoicePaidAfterALostDisputeBringsTheSameGrantBack(t *testing.T) {
	renewal := func(minute int, id string) hook {
		return stripe("invoice.paid", minute, with(stripeInvoice(id), ofSubscription("subscription_cycle")))
	}
	lost := func(minute int, intent string) hook {
		// The dispute's own date is too early to tell the invoice that it is about from a later one.
		return stripe("charge.dispute.closed", minute, obj{
			"id": "dp_" + intent, "payment_intent": intent, "status": "lost", "created": at(-1).Unix(),
		})
	}
	play(serve(t),
		then(stripe("customer.subscription.created", 0, stripeSubscription("active", stripeItem(idA, 1)))),
		then(renewal(0, "in_1"), "A Delivered"),
		then(invoicePaidBy(0, "in_1", "pi_1"), "A Delivered"),
		then(lost(1, "pi_1"), "A Revoked dispute"),
		then(renewal(2, "in_2"), "A Delivered"),
		then(invoicePaidBy(2, "in_2", "pi_2"), "A Delivered"),
		then(lost(3, "pi_2"), "A Revoked dispute"),
		then(renewal(4, "in_3"), "A Delivered"),
	)
}

func TestStripeMeteredItemCountsOnlyAlone(t *testing.T) {
	metered := func(product string) obj { return obj{"price": obj{"id": "price_usage", "product": product}} }
	plan := func(minute int, items ...obj) hook {
		return stripe("customer.subscription.updated", minute, stripeSubscription("active", items...))
	}
	server := serve(t)
	play(server,
		then(subscriber),
		then(plan(0, stripeItem(idA, 1), metered(idA)), "A Delivered"),
		then(plan(1, metered(idA), metered(idA)), "A Delivered"),
		then(plan(2, stripeItem(idA, 1), metered(idB)), "A Delivered", "B Delivered"),
	)

	// Only the flat price is linked, and the product's metered price needs no link.
	s := open(server, domain.ProviderStripe)
	s.Link(s.a, domain.ProviderStripe, "price_other")
	s.send(subscriber, plan(0, stripeItem("other", 1), metered("other")))
	s.wantLast(domain.OutcomeApplied, "")
	s.want("A Delivered")
}

func TestStripeRecoveryInTheSameSecondWinsUnlessStripeSaysOtherwise(t *testing.T) {
	s, api := serveWithStripe(t)
	a := stripeItem(idA, 1)
	story := []step{
		then(subscriber),
		then(subscriptionWas("active", 1, "past_due", a)),
		then(subscriptionWas("past_due", 1, "active", a), "A Delivered"),
		then(stripe("customer.subscription.deleted", 1, stripeSubscription("canceled", a)), "A Revoked subscription_cancelled"),
	}
	play(s.Server, story[:3]...)
	play(s.Server, story...)

	s.setKey(stripesim.Key)
	api.Add("/v1/subscriptions", stripeSubscription("past_due", a))
	s.send(story[0].hook, story[1].hook, story[2].hook)
	s.want("A Revoked subscription_on_hold")

	// Two plans of one second are a tie too, and the greater is only a guess.
	api.Add("/v1/subscriptions", stripeSubscription("active", stripeItem(idA, 1)))
	s.send(subscriptionWas("", 2, "active", stripeItem(idA, 2)), subscriptionWas("", 2, "active", a))
	s.want("A Delivered", "A Revoked plan_changed")
}

func TestStripeOneTimeItemOfASubscriptionOutlastsIt(t *testing.T) {
	a := stripeItem(idA, 1)
	lines := []obj{invoiceLine("subscription", idA), invoiceLine("invoice", idB)}
	play(serve(t),
		then(stripe("invoice.paid", 0, with(stripeInvoice("in_1", lines...), ofSubscription("subscription_create"))),
			"B Delivered"),
		then(stripe("customer.subscription.created", 0, stripeSubscription("active", a)), "A Delivered", "B Delivered"),
		then(stripe("customer.subscription.deleted", 1, stripeSubscription("canceled", a)),
			"A Revoked subscription_cancelled", "B Delivered"),
		then(invoicePaidBy(0, "in_1", "pi_1"), "A Revoked subscription_cancelled", "B Delivered"),
		then(refundOf(2, "pi_1", 1700), "A Revoked subscription_cancelled", "B Revoked refund"),
	)
}

func TestStripeOneOffInvoiceFollowsAllItsPayments(t *testing.T) {
	play(serve(t),
		then(stripe("invoice.paid", 0, stripeInvoice("in_1", invoiceLine("invoice", idA))), "A Delivered"),
		then(invoicePaidBy(0, "in_1", "pi_1"), "A Delivered"),
		then(refundOf(1, "pi_1", 700), "A Delivered"),
		then(invoicePaidBy(0, "in_1", "pi_2"), "A Delivered"),
		then(refundOf(2, "pi_2", 1000), "A Revoked refund"),
		then(stripe("refund.failed", 3, obj{
			"id": "re_2", "payment_intent": "pi_2", "status": "failed", "amount": 1000, "created": at(2).Unix(),
		}), "A Delivered"),
	)
}

func TestStripeCheckoutAndItsInvoiceAreOneSale(t *testing.T) {
	server := serve(t)
	session := stripe("checkout.session.completed", 0, checkout(obj{"invoice": "in_1", "metadata": obj{"product_id": idA}}))
	for name, invoice := range map[string]obj{
		"from basil on":        stripeInvoice("in_1", invoiceLine("invoice", idA)),
		"before basil":         with(stripeInvoice("in_1", invoiceLine("invoice", idA)), obj{"payment_intent": "pi_1"}),
		"of an unlinked price": stripeInvoice("in_1", invoiceLine("invoice", "other")),
	} {
		paid, link := stripe("invoice.paid", 0, invoice), invoicePaidBy(0, "in_1", "pi_1")
		for _, order := range [][]hook{{session, paid, link}, {paid, session, link}, {link, paid, session}} {
			s := open(server, domain.ProviderStripe)
			s.send(order...)
			s.want("A Delivered")
			waiting := s.Count("events WHERE business_id = $1 AND outcome = 'waiting'", s.Business.ID)
			if id := s.Grants()[0].Purchase.PaymentID(); id != "pi_1" || s.count("mails") != 1 || waiting > 0 {
				t.Errorf("%s, %s first: the payment %s has %d e-mails, and %d events wait", name, order[0].Type, id,
					s.count("mails"), waiting)
			}
			s.send(refundOf(1, "pi_1", 1000))
			s.want("A Revoked refund")
		}
	}
}

func TestStripeCheckoutThatNamesNoInvoiceYetIsStillOneSale(t *testing.T) {
	server := serve(t)
	session := checkout(obj{"payment_status": "unpaid", "amount_total": 1700, "invoice_creation": obj{"enabled": true},
		"metadata": obj{"product_id": idA}})
	unpaid, succeeded := stripe("checkout.session.completed", 0, session), stripe("checkout.session.async_payment_succeeded", 1, session)
	paid, link := stripe("invoice.paid", 1, stripeInvoice("in_1", invoiceLine("invoice", idA))), invoicePaidBy(1, "in_1", "pi_1")
	for _, order := range [][]hook{{unpaid, paid, link, succeeded}, {unpaid, succeeded, paid, link}, {unpaid, link, paid, succeeded}} {
		s := open(server, domain.ProviderStripe)
		s.send(order...)
		s.want("A Delivered")
		if s.count("mails") != 1 || s.Count("events WHERE outcome = 'waiting'") > 0 {
			t.Errorf("%d e-mails after %+v", s.count("mails"), s.events())
		}
	}
}

func TestStripeLongInvoiceIsReadToItsEnd(t *testing.T) {
	s, api := serveWithStripe(t)
	api.Add("/v1/invoices/in_1/lines", invoiceLine("invoice", idA), invoiceLine("subscription", "other"),
		invoiceLine("invoice", idB))
	s.send(stripe("invoice.paid", 0, with(stripeInvoice("in_1"), obj{
		"lines": obj{"data": []obj{invoiceLine("invoice", idB)}, "has_more": true},
	})))
	s.wantLast(domain.OutcomeWaiting, "only some of the invoice’s lines")
	s.want("B Delivered")
	s.setKey(stripesim.Key)
	s.want("A Delivered", "B Delivered")
}

func TestStripeUnpaidCheckoutWaitsForItsCapture(t *testing.T) {
	s, api := serveWithStripe(t)
	s.EditProduct(s.a, catalog.ProductPatch{AccessDays: domain.Set[int32](1)})
	s.setKey(stripesim.Key)
	unpaid := func(n string) hook {
		api.Add("/v1/checkout/sessions/cs_"+n+"/line_items", stripeItem(idA, 1))
		return stripe("checkout.session.completed", -3000,
			checkout(obj{"id": "cs_" + n, "payment_intent": "pi_" + n, "payment_status": "unpaid"}))
	}
	capture := func(n string) hook {
		return stripe("charge.captured", 0, obj{"id": "ch_" + n, "payment_intent": "pi_" + n})
	}
	hasAlert := func() bool {
		alerts, err := s.DB.ListAlerts(t.Context(), s.Business.ID, s.Now())
		s.Must(err)
		return len(alerts) > 0
	}

	s.send(unpaid("1"))
	s.wantLast(domain.OutcomeWaiting, "not paid yet")
	if s.count("customers") > 0 || hasAlert() {
		t.Error("an unpaid checkout made a customer or an alert")
	}
	// The checkouts are two days old, so their one day of access must count from the capture.
	s.send(capture("1"), capture("2"), unpaid("2"))
	s.want("A Delivered", "A Delivered")

	s.send(stripe("payment_intent.canceled", 0, obj{"id": "pi_3", "capture_method": "manual"}), unpaid("3"))
	s.wantLast(domain.OutcomeIgnored, "never paid")

	// The capture of the fourth is never reported.
	s.send(stripe("checkout.session.completed", 0, checkout(obj{
		"id": "cs_1", "payment_intent": "pi_4", "payment_status": "unpaid",
	})))
	page := "/dashboard/events/" + s.wantLast(domain.OutcomeWaiting, "not paid yet")
	s.Exec("UPDATE events SET received_at = received_at - interval '22 days' WHERE outcome = 'waiting'")
	s.Exec("DELETE FROM mails")
	if !hasAlert() {
		t.Error("a checkout that has been unpaid for three weeks raises no alert")
	}
	s.Merchant().Open(page).See("It is paid", "Dismiss")
	s.Merchant().Post(page + "/approve")
	s.want("A Delivered", "A Delivered", "A Delivered")
}

func TestStripeUnknownValueWaitsAndChangesNothing(t *testing.T) {
	s := open(serve(t), domain.ProviderStripe)
	s.send(stripe("checkout.session.completed", 0, checkout(obj{"metadata": obj{"product_id": idA}})),
		stripeDispute("created", 1, "brand_new"))
	page := "/dashboard/events/" + s.wantLast(domain.OutcomeWaiting, `"brand_new" is not a known status of a dispute`)
	s.want("A Delivered")
	s.Merchant().Open("/dashboard").See("brand_new")
	s.Merchant().Post(page + "/dismiss").See("The event is dismissed")
	s.wantLast(domain.OutcomeIgnored, "dismissed")
	s.send(stripeDispute("created", 1, ""))
	s.Must(s.Inbox.Dismiss(t.Context(), s.Caller, s.wantLast(domain.OutcomeFailed, "status")))
	s.wantLast(domain.OutcomeIgnored, "dismissed it: data.object.status")

	s.send(stripe("charge.dispute.created", 2, obj{
		"id": "dp_2", "payment_intent": "pi_1", "status": "prevented",
		"payment_method_details": obj{"card": obj{"case_type": "resolution"}},
	}))
	s.want("A Revoked dispute")
}

func TestStripeAmountsAreShownAsPaid(t *testing.T) {
	s := open(serve(t), domain.ProviderStripe)
	s.send(
		stripe("checkout.session.completed", 0, checkout(obj{
			"payment_intent": "pi_0", "amount_total": 15000000, "currency": "idr", "metadata": obj{"product_id": idA},
		})),
		stripe("invoice.paid", 0, with(stripeInvoice("in_1"), ofSubscription("subscription_cycle"))),
		invoicePaidBy(0, "in_1", "pi_1"),
	)
	s.Customer(buyer).Open(s.Portal()+"/orders").See("150,000 IDR", "17.00 USD").SeeNo("Refunded")
	s.send(refundOf(1, "pi_1", 1700))
	s.seeInOrderHistory("17.00 USD", "Refunded")
}
