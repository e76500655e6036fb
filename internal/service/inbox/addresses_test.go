package inbox_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/store"
)

const oldAddress, newAddress, victim = "old@example.com", "new@example.com", "victim@example.com"

// saleTo is a sale to a provider's customer, or to a guest if id is "".
func saleTo(minute int, id, email string) hook {
	return dodo("payment.succeeded", minute, with(apptest.Payment(fmt.Sprint("pay_", minute), idA, 1),
		obj{"customer": obj{"customer_id": id, "email": email}}))
}

// wantOwners checks the address that has each grant, oldest first, and the number of offers to merge.
func (s shop) wantOwners(offers int, want ...string) {
	s.T.Helper()
	var got []string
	for _, grant := range s.Grants() {
		got = append(got, grant.Customer.Email)
	}
	open, err := s.DB.ListMergeOffers(s.T.Context(), s.Business.ID, "", 10)
	if err != nil || !slices.Equal(got, want) || len(open) != offers {
		s.T.Fatalf("the grants are with %q and there are %d offers (%v), want %q and %d", got, len(open), err, want, offers)
	}
}

// wantMailed checks which grants' keys an address was sent, by their index and once for each e-mail.
func (s shop) wantMailed(address string, want ...int) {
	s.T.Helper()
	var got []int
	for i, grant := range s.Grants() {
		for _, mail := range s.Mails() {
			if mail.To == address && strings.Contains(mail.Text, grant.Key.Text) {
				got = append(got, i)
			}
		}
	}
	if !slices.Equal(got, want) {
		s.T.Errorf("%s was sent the keys %v, want %v", address, got, want)
	}
}

// stripeSubscribing returns the events of a new subscription of cus_1. Its own has no address.
func stripeSubscribing(minute int, id, email string) (created, completed, paid hook) {
	created = stripe("customer.subscription.created", minute,
		with(stripeSubscription("active", stripeItem(idA, 1)), obj{"id": id, "created": at(minute).Unix()}))
	completed = stripe("checkout.session.completed", minute+1, checkout(obj{
		"id": "cs_" + id, "mode": "subscription", "subscription": id, "payment_intent": nil,
		"customer": "cus_1", "customer_details": obj{"email": email},
	}))
	paid = stripe("invoice.paid", minute+1, with(stripeInvoice("in_"+id), obj{
		"customer_email": email, "billing_reason": "subscription_create",
		"parent": obj{"subscription_details": obj{"subscription": id}},
	}))
	return created, completed, paid
}

func (s shop) firstCustomer() string { return s.Grants()[0].CustomerID }

func TestAProvidersCustomerChangesAddress(t *testing.T) {
	server := serve(t)
	run := func(name string, provider domain.Provider, test func(shop)) {
		server.RunEach(t, map[string]func(*testing.T, *apptest.Env){
			name: func(_ *testing.T, env *apptest.Env) { test(openIn(env, provider)) },
		})
	}
	run("ItIsFollowedAndALateSaleDoesNotUndoThat", domain.ProviderDodo, func(s shop) {
		s.send(saleTo(1, "cus_1", oldAddress))
		signedIn := s.Customer(oldAddress)
		s.send(saleTo(5, "cus_1", newAddress), saleTo(3, "cus_1", oldAddress))
		s.wantOwners(0, newAddress, newAddress, newAddress)
		signedIn.Open(s.Portal()).SeeNo(s.Grants()[0].Key.Text)
		s.wantMailed(newAddress, 1, 2)
	})
	created, completed, paid := stripeSubscribing(10, "sub_2", newAddress)
	updated := stripe("customer.updated", 5, obj{"id": "cus_1", "email": newAddress})
	for name, hooks := range map[string][]hook{
		"TheCustomerFirst":            {updated, created, completed, paid},
		"TheCheckoutFirst":            {completed, created, paid, updated},
		"TheSubscriptionThenCheckout": {created, completed, paid, updated},
		"TheSubscriptionThenInvoice":  {created, paid, completed},
		"TheSubscriptionThenCustomer": {created, updated, completed, paid},
	} {
		run("AStripeSubscriberGetsTheNewKeyOnceWith"+name, domain.ProviderStripe, func(s shop) {
			s.send(stripeSubscribing(1, "sub_1", oldAddress))
			s.send(hooks...)
			s.wantOwners(0, newAddress, newAddress)
			s.wantMailed(newAddress, 1)
		})
	}
	run("ARenewalBringsANewAddressAndNeverAnOldOne", domain.ProviderDodo, func(s shop) {
		renewal := func(minute int, email string) hook {
			return dodo("subscription.renewed", minute, with(apptest.Subscription("sub_1", idA, "active", 1),
				obj{"customer": obj{"customer_id": "cus_1", "email": email}}))
		}
		s.send(renewal(1, oldAddress), renewal(2, newAddress), renewal(3, oldAddress), renewal(4, newAddress))
		s.wantOwners(0, newAddress)
		s.wantMailed(newAddress, 0)
	})
	run("ARenewalThatArrivesFirstDoesNotKeepTheOldAddress", domain.ProviderDodo, func(s shop) {
		s.send(dodo("subscription.renewed", 9, with(apptest.Subscription("sub_1", idA, "active", 1),
			obj{"customer": obj{"customer_id": "cus_1", "email": oldAddress}})),
			saleTo(5, "cus_1", newAddress), saleTo(1, "cus_1", oldAddress))
		s.wantOwners(0, newAddress, newAddress, newAddress)
	})
	run("ACorrectedAddressStaysAndANewOneIsAnotherCustomer", domain.ProviderDodo, func(s shop) {
		const corrected = "corrected@example.com"
		s.send(saleTo(1, "cus_1", oldAddress))
		s.Call("PATCH", "/customers/"+s.firstCustomer(), obj{"email": corrected}).Want(200)
		s.send(saleTo(2, "cus_1", oldAddress), saleTo(3, "cus_1", newAddress))
		s.wantOwners(1, corrected, corrected, newAddress)

		s.Merchant().Open("/dashboard").See("may be one person", corrected+" and "+newAddress).SeeNo("Nothing needs")
		s.Must(s.Lifecycle.MergeCustomers(s.T.Context(), s.Caller, s.Grants()[2].CustomerID, s.firstCustomer()))
		s.send(saleTo(4, "cus_1", newAddress))
		s.wantOwners(0, corrected, corrected, corrected, corrected)
	})
	run("TypingAVictimsAddressTakesNothingAlong", domain.ProviderDodo, func(s shop) {
		s.send(saleTo(1, "cus_thief", victim), saleTo(2, "", victim), saleTo(3, "cus_thief", newAddress))
		s.wantOwners(1, victim, victim, newAddress)
		s.Merchant().Post("/dashboard/customers/"+s.firstCustomer()+"/merge/dismiss", "with", s.Grants()[2].CustomerID)
		s.send(saleTo(4, "cus_thief", newAddress))
		s.wantOwners(0, victim, victim, newAddress, newAddress)

		s.Must(s.Lifecycle.EraseCustomer(s.T.Context(), s.Caller, s.Grants()[2].CustomerID))
		s.Drain()
		if s.Count("customer_links l WHERE business_id = $1 AND l::text LIKE '%new@%'", s.Business.ID) > 0 {
			s.T.Error("an erased address is still stored")
		}
	})
	run("APaymentIsListedWithItsSubscription", domain.ProviderStripe, func(s shop) {
		renewal := func(id, subscriptionID, email string) hook {
			return stripe("invoice.paid", 20, with(stripeInvoice(id), obj{
				"customer_email": email, "billing_reason": "subscription_cycle",
				"parent": obj{"subscription_details": obj{"subscription": subscriptionID}},
			}))
		}
		s.send(stripeSubscribing(1, "sub_1", victim))
		s.Buy(victim, "pay_guest", s.a)
		s.send(paid, created, renewal("in_old", "sub_1", newAddress), renewal("in_new", "sub_2", victim))
		s.wantOwners(1, victim, victim, newAddress)
		for id, email := range map[string]string{"in_sub_2": newAddress, "in_old": victim, "in_new": newAddress} {
			if s.Count(`purchases p JOIN customers c ON c.id = p.customer_id
				WHERE p.business_id = $1 AND p.external_id = $2 AND c.email = $3`, s.Business.ID, id, email) != 1 {
				s.T.Errorf("%s is not listed under %s", id, email)
			}
		}
	})
	run("MovingToAVictimsAddressLeavesTheVictimAlone", domain.ProviderDodo, func(s shop) {
		s.send(saleTo(1, "cus_thief", oldAddress), saleTo(2, "cus_victim", victim))
		signedIn := s.Customer(victim)
		s.send(saleTo(3, "cus_thief", victim), saleTo(4, "cus_thief", newAddress))
		s.wantOwners(1, newAddress, victim, victim, newAddress)
		signedIn.Open(s.Portal()).See(s.Grants()[1].Key.Text)
	})
	run("AnothersPaymentDoesNotSendTheCustomerBack", domain.ProviderDodo, func(s shop) {
		s.send(saleTo(1, "cus_1", oldAddress))
		s.Must(s.DB.SaveLinkedAccount(s.T.Context(), store.SaveLinkedAccountParams{
			BusinessID: s.Business.ID, OwnerID: s.firstCustomer(), Type: domain.TypeDiscord, AccountID: "1",
			Sealed: []byte{}, LinkedAt: at(1),
		}))
		s.send(saleTo(2, "cus_1", newAddress), saleTo(3, "", newAddress))
		s.wantOwners(0, newAddress, newAddress, newAddress)
	})
	run("SalesWithoutAnAddressGoWhereTheirOwnIdIs", domain.ProviderPaddle, func(s shop) {
		sale := func(transactionID, customerID string) hook {
			h := paddleSale(nil, paddleItem(idA, 1, nil))
			data := h.Body.(obj)["data"].(obj)
			data["id"] = transactionID
			data["customer_id"] = customerID
			return h
		}
		address := func(minute int, id, email string) hook {
			return paddle("customer.updated", minute, obj{"id": id, "email": email})
		}
		s.send(address(1, "ctm_thief", victim), address(2, "ctm_victim", victim), sale("txn_1", "ctm_thief"),
			address(5, "ctm_thief", newAddress), address(4, "ctm_thief", victim), sale("txn_2", "ctm_victim"))
		s.wantOwners(1, newAddress, victim)
	})
	run("AnOrdersOwnAddressIsNotTheCustomers", domain.ProviderShopify, func(s shop) {
		order := func(id int64, email string) hook {
			return shopify("orders/paid", int(id), with(shopifyOrder(id, shopifyLine(id, idA, 1)),
				obj{"email": email, "customer": obj{"id": 7, "email": oldAddress}}))
		}
		s.send(order(1, oldAddress), order(2, newAddress))
		s.wantOwners(0, oldAddress, oldAddress)
	})
}
