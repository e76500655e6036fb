package inbox_test

import (
	"net/http"
	"slices"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/test/apptest"
)

func permutations(n int) [][]int {
	if n == 0 {
		return [][]int{nil}
	}
	var all [][]int
	for _, shorter := range permutations(n - 1) {
		for i := range n {
			all = append(all, slices.Insert(slices.Clone(shorter), i, n-1))
		}
	}
	return all
}

func TestCancelledSubscriptionEndsWithoutAccessInEveryOrder(t *testing.T) {
	s := open(serve(t), domain.ProviderDodo)
	statuses, orders := []string{"active", "on_hold", "active", "cancelled"}, permutations(4)
	// Each subscription has an order of its own, and its first two events again under new ids.
	for _, turn := range []int{0, 1, 2, 3, 0, 1} {
		for n, order := range orders {
			status := statuses[order[turn]]
			s.post(dodo("subscription."+status, order[turn],
				apptest.Subscription("sub_"+string(rune('a'+n)), idA, status, 1)))
		}
		s.Drain()
	}
	// In nine orders the cancellation comes before any active event that counts.
	if len(s.live()) > 0 || s.count("purchases") != 24 || s.count("grants") != 15 {
		t.Errorf("%d live of %d grants in %d subscriptions, want none of 15 in 24", len(s.live()), s.count("grants"),
			s.count("purchases"))
	}
}

func TestRefundOfALineOrAPartLeavesTheRest(t *testing.T) {
	server := serve(t)
	s := open(server, domain.ProviderShopify)
	s.send(shopify("orders/paid", 0, shopifyOrder(orderID, shopifyLine(lineA, idA, 1), shopifyLine(lineB, idB, 1))))
	s.send(shopifyRefund(1, "15.00", "success", obj{"line_item_id": lineA, "quantity": 1}))
	s.want("A Revoked refund", "B Delivered")

	s = open(server, domain.ProviderShopify)
	s.send(shopify("orders/paid", 0, shopifyOrder(orderID, shopifyLine(lineA, idA, 1))),
		shopifyRefund(1, "3.00", "success"))
	s.want("A Delivered")
	s.send(shopifyRefund(2, "27.00", "success"))
	s.want("A Revoked refund")
}

// useKey activates a device, and returns a check that the same key, on that device, is valid or not.
func (s shop) useKey() (wantValid func(bool)) {
	s.Drain()
	request := obj{"license_key": s.Grants()[0].Key.Text, "name": "Sample laptop"}
	request["license_key_instance_id"] = s.CallWith("", http.MethodPost, "/licenses/activate", request).String("id")
	return func(want bool) {
		s.T.Helper()
		if answer := s.CallWith("", http.MethodPost, "/licenses/validate", request).
			Want(http.StatusOK); answer.Get("valid").Bool() != want {
			s.T.Fatalf("validating answered %s, want valid to be %t", answer.Body, want)
		}
	}
}

func TestDisputeSuspendsUntilWonAndRevokesWhenLost(t *testing.T) {
	s := open(serve(t), domain.ProviderDodo)
	dispute := func(id, action string, minute int, want domain.AccessStatus) {
		t.Helper()
		s.send(dodo("dispute."+action, minute, obj{"dispute_id": id, "payment_id": "pay_1"}))
		if s.count("access") != 1 || s.Count("access WHERE status = $1", want) != 1 {
			t.Fatalf("after dispute.%s the access is not %s", action, want)
		}
	}
	s.send(dodo("payment.succeeded", 0, apptest.Payment("pay_1", idA, 1)))
	wantValid := s.useKey()
	dispute("dsp_1", "opened", 1, domain.AccessSuspended)
	wantValid(false)
	dispute("dsp_1", "won", 2, domain.AccessActive)
	wantValid(true)
	dispute("dsp_2", "opened", 3, domain.AccessSuspended)
	dispute("dsp_2", "lost", 4, domain.AccessRevoked)
	wantValid(false)
}

func TestScheduledChangesWaitUntilTheyTakeEffect(t *testing.T) {
	s := open(serve(t), domain.ProviderDodo)
	subscription := func(action string, minute int, product, status string, more obj) {
		s.send(dodo("subscription."+action, minute, with(apptest.Subscription("sub_1", product, status, 1), more)))
	}
	subscription("active", 0, idA, "active", nil)
	subscription("plan_changed", 1, idA, "active", obj{
		"scheduled_change": obj{"product_id": idB, "effective_at": at(2)},
	})
	s.want("A Delivered")
	subscription("plan_changed", 2, idB, "active", nil)
	subscription("cancelled", 3, idB, "cancelled", obj{
		"cancel_at_next_billing_date": true, "next_billing_date": start.Add(day),
	})
	s.want("A Revoked plan_changed", "B Delivered")
	s.Advance(day)
	s.want("A Revoked plan_changed", "B Revoked subscription_cancelled")
}

func (s shop) subscriptionNow(status string) {
	s.send(hooksim.New(domain.ProviderDodo, "subscription."+status, s.Now(),
		apptest.Subscription("sub_1", idA, status, 1)))
}

func (s shop) setGrace(days int32) { s.Must(s.Lifecycle.SetGrace(s.T.Context(), s.Caller, days)) }

func TestGracePeriodBridgesAPaymentOnDayTwoButNotDayFive(t *testing.T) {
	s := open(serve(t), domain.ProviderDodo)
	s.setGrace(3)
	s.subscriptionNow("active")
	wantValid := s.useKey()

	s.subscriptionNow("on_hold")
	s.Advance(2 * day)
	wantValid(true)
	s.subscriptionNow("active")
	s.Advance(2 * day)
	wantValid(true)
	if s.Count("history WHERE step = 'grant.revoked'") > 0 {
		t.Error("the grant was revoked within the grace period")
	}

	s.subscriptionNow("on_hold")
	s.Advance(2 * day)
	s.subscriptionNow("on_hold")
	s.Advance(2 * day)
	wantValid(false)
	s.want("A Revoked subscription_on_hold")
	s.Advance(day)
	s.subscriptionNow("active")
	wantValid(true)
}

func TestNewGracePeriodReachesSubscriptionsOnHold(t *testing.T) {
	s := open(serve(t), domain.ProviderDodo)
	s.subscriptionNow("active")
	s.subscriptionNow("on_hold")
	s.Advance(2 * day)
	s.want("A Revoked subscription_on_hold")
	s.setGrace(3)
	s.want("A Delivered")
	s.setGrace(1)
	s.want("A Revoked subscription_on_hold")
}

func TestPlansThatShareAKeyKeepItAndItsDevices(t *testing.T) {
	s := open(serve(t), domain.ProviderDodo)
	s.subscriptionNow("active")
	wantValid := s.useKey()
	s.EditProduct(s.b, catalog.ProductPatch{EntitlementIDs: &[]string{s.Grants()[0].Entitlement.ID}})

	s.send(hooksim.New(domain.ProviderDodo, "subscription.plan_changed", s.Now(),
		apptest.Subscription("sub_1", idB, "active", 1)))
	s.want("A Delivered")
	wantValid(true)
	if s.Grants()[0].ProductID != s.b {
		t.Error("the grant did not move to the new plan")
	}
}
