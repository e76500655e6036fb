package platformaccess_test

import (
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/store"
)

// subscribeThroughID subscribes as the provider's customer cus_1.
func (s *shop) subscribeThroughID(email string) subscription {
	sub := subscription{s, domain.NewID("sub_"), s.Product("Club", s.Entitlement(s.kind, "Perk", s.usual())), email}
	data := apptest.Subscription(sub.id, sub.productID, "active", 1)
	data["customer"] = apptest.JSON{"customer_id": "cus_1", "email": email}
	s.Event("subscription.active", data)
	s.Drain()
	return sub
}

func TestALinkedAccountDoesNotLieInWaitAtAStrangersAddress(t *testing.T) {
	const address = "ben@example.com"
	s := openShop(t, domain.TypeDiscord)
	ctx := t.Context()
	first := s.subscribeThroughID("ada@example.com").accept(sim.Ada)
	customerID := s.subscribeThroughID(address).want(domain.GrantDelivered).CustomerID

	bens := s.subscribeAs(address, role(sim.RoleVIP, ""))
	waiting := bens.want(domain.GrantPending, "customer")
	if waiting.CustomerID != customerID || waiting.Platform.Account != "" {
		t.Fatalf("the purchase is with %s and the account %q", waiting.CustomerID, waiting.Platform.Account)
	}
	_, err := s.Lifecycle.IssueGrant(ctx, s.Caller, waiting.EntitlementID, customerID)
	s.Must(err)
	s.Must(s.DB.InTx(ctx, func(tx *store.Tx) error {
		job := domain.Import{BusinessID: s.Business.ID, StartedAt: new(s.Now())}
		row := domain.ImportRow{
			Email: address, ProductID: bens.productID, Quantity: 1, Nth: 9, Status: domain.AccessActive,
		}
		return s.Lifecycle.ImportRows(ctx, tx, job, []domain.ImportRow{row})
	}))
	s.Drain()
	if count := s.Count("grants WHERE awaiting = 'customer'"); count != 3 {
		t.Errorf("%d grants wait for the customer, want the sale, the manual grant and the import", count)
	}

	// A sign-in does not hand over what waits, and connecting takes nothing from the earlier account.
	s.Must(s.DB.ConfirmCustomerAddress(ctx, s.Business.ID, customerID))
	bens.accept(sim.Ben).want(domain.GrantDelivered)
	first.wantDeliveries(1)
	s.wantStanding(sim.Ada, "in Patron")
	s.wantStanding(sim.Ben, "in VIP")
	s.subscribeAs(address, s.usual()).want(domain.GrantDelivered)

	s.Must(s.Lifecycle.EraseCustomer(ctx, s.Caller, customerID))
	s.Drain()
	_, err = s.Lifecycle.FinishErasure(ctx, s.Business.ID, customerID)
	if left := s.Count("linked_accounts"); err != nil || left > 0 {
		t.Errorf("the erasure left %d accounts, and returned %v", left, err)
	}
}
