package lifecycle_test

import (
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/store"
)

// subscription sends an event of a subscription to a product.
func (s shop) subscription(action, status, product string) {
	s.T.Helper()
	s.Event("subscription."+action, apptest.Subscription("sub_1", product, status, 1))
}

func (s shop) wantBoth(state string) {
	s.T.Helper()
	s.WantGrants("Key "+state, "Files "+state)
}

// TestGrantBehaviourByEvent has a case for each row of the table in docs/lifecycle.md.
func TestGrantBehaviourByEvent(t *testing.T) {
	server := apptest.StartEmpty(t)
	row := func(name string, test func(s shop)) {
		t.Run(name, func(t *testing.T) {
			server.T = t
			s := shop{Env: server.NewBusiness(domain.NewID(""))}
			s.key, s.files = s.Entitlement(domain.TypeLicenseKey, "Key", `{}`), s.Entitlement(domain.TypeDigitalFiles,
				"Files", apptest.FilesByLink)
			s.pro = s.Product("Pro", s.key, s.files)
			test(s)
		})
		server.T = t
	}

	row("a payment issues a grant of each entitlement, and a refund revokes them", func(s shop) {
		s.Event("payment.succeeded", apptest.Payment("pay_1", s.pro, 1))
		s.wantBoth("Delivered")
		s.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_1"})
		s.Event("payment.succeeded", apptest.Payment("pay_1", s.pro, 1))
		s.wantBoth("Revoked refund")
	})
	row("a subscription's payment and its refund do nothing", func(s shop) {
		payment := apptest.Payment("pay_1", s.pro, 1)
		payment["subscription_id"] = "sub_1"
		s.Event("payment.succeeded", payment)
		s.WantGrants()
		s.subscription("active", "active", s.pro)
		s.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_1"})
		s.wantBoth("Delivered")
	})
	row("active issues what is missing, and renewed does not", func(s shop) {
		s.subscription("active", "active", s.pro)
		flag := s.Entitlement(domain.TypeFeatureFlag, "Flag", `{"feature_id": "beta"}`)
		s.EditProduct(s.pro, catalog.ProductPatch{EntitlementIDs: &[]string{s.key, flag}})
		s.subscription("renewed", "active", s.pro)
		s.wantBoth("Delivered")
		s.subscription("active", "active", s.pro)
		s.WantGrants("Key Delivered", "Files Delivered", "Flag Delivered")
	})
	row("a hold revokes, and active brings the same grant and key back", func(s shop) {
		s.subscription("active", "active", s.pro)
		s.Drain() // An e-mail that a hold overtakes is sent later, as a second one.
		before := s.Grants()[0]
		s.subscription("on_hold", "on_hold", s.pro)
		s.wantBoth("Revoked subscription_on_hold")
		s.subscription("active", "active", s.pro)
		s.wantBoth("Delivered")
		if after := s.Grants()[0]; after.ID != before.ID || after.Key.Text != before.Key.Text ||
			after.RevokedAt != nil {
			s.T.Errorf("%+v came back as %+v", before.Grant, after.Grant)
		}
		if mails := s.Count("mails WHERE business_id = $1", s.Business.ID); mails != 1 {
			s.T.Errorf("%d e-mails, want only the first", mails)
		}
	})
	for _, end := range []string{"cancelled", "expired"} {
		row(end+" revokes all", func(s shop) {
			s.subscription("active", "active", s.pro)
			s.Event("subscription."+end, apptest.JSON{"subscription_id": "sub_1"})
			s.wantBoth("Revoked subscription_" + end)
		})
	}
	row("a plan change swaps the grants", func(s shop) {
		s.subscription("active", "active", s.pro)
		s.subscription("plan_changed", "active", s.pro)
		s.wantBoth("Delivered")
		s.subscription("plan_changed", "active",
			s.Product("Team", s.Entitlement(domain.TypeLicenseKey, "Team key", `{}`)))
		s.WantGrants("Key Revoked plan_changed", "Files Revoked plan_changed", "Team key Delivered")
	})
	row("a manual revoke stands until it is restored", func(s shop) {
		s.subscription("active", "active", s.pro)
		id := s.Grants()[0].ID
		s.Must(s.Lifecycle.RevokeGrant(s.T.Context(), s.Caller, id))
		s.subscription("renewed", "active", s.pro)
		s.subscription("on_hold", "on_hold", s.pro)
		s.subscription("active", "active", s.pro)
		s.WantGrants("Key Revoked manual", "Files Delivered")
		s.Must(s.Lifecycle.RestoreGrant(s.T.Context(), s.Caller, id))
		s.wantBoth("Delivered")
	})
	row("disabling a key revokes its grant until it is enabled", func(s shop) {
		keyID := s.Buy(apptest.Buyer, "pay_1", s.pro)[0].KeyID
		s.Must(s.Lifecycle.UpdateKey(s.T.Context(), s.Caller, keyID, lifecycle.KeyPatch{Disabled: new(true)}))
		s.WantGrants("Key Revoked license_key_disabled", "Files Delivered")
		s.Must(s.Lifecycle.UpdateKey(s.T.Context(), s.Caller, keyID, lifecycle.KeyPatch{Disabled: new(false)}))
		s.wantBoth("Delivered")
	})
}

func TestExpiryHoldsOnReadsBeforeAnyJobRuns(t *testing.T) {
	s := openShop(t)
	s.EditProduct(s.pro, catalog.ProductPatch{AccessDays: domain.Set(int32(30))})
	s.Buy(apptest.Buyer, "pay_1", s.pro)
	s.Advance(31 * 24 * time.Hour)

	s.wantBoth("Revoked access_expired")
	totals, err := s.DB.CountGrants(t.Context(), s.Business.ID, store.GrantFilter{}, s.Now())
	s.Must(err)
	delivered, err := s.Holdings.List(t.Context(), s.Business.ID, store.GrantFilter{Status: domain.GrantDelivered},
		store.Page{})
	s.Must(err)
	if totals[domain.GrantRevoked] != 2 || len(delivered) != 0 || len(s.Grants()[1].Files) != 0 {
		t.Errorf("totals %v, %d listed as Delivered, files %v", totals, len(delivered), s.Grants()[1].Files)
	}
	if written := s.Count("grants WHERE status = 'Revoked'"); written != 0 {
		t.Fatalf("a job has already written %d, so the reads proved nothing", written)
	}

	s.RunJobsNow("settle_purchase")
	if s.Count("grants WHERE status = 'Revoked'") != 2 ||
		s.Count("history WHERE step = 'access.expired' AND actor_kind = 'clock'") != 1 {
		t.Error("the job did not write the expiry down")
	}
}

func TestRowsHistoryAndJobsCommitTogetherOrNotAtAll(t *testing.T) {
	s := openShop(t)
	s.Exec("ALTER TABLE river_job ADD CONSTRAINT no_mail CHECK (kind <> 'send_delivery')")
	body := s.Encode(apptest.JSON{"id": "one", "type": "payment.succeeded", "data": apptest.Payment("pay_1", s.pro, 1)})
	if _, err := s.Inbox.Submit(t.Context(), s.Caller, body); err == nil {
		t.Fatal("the event was acknowledged without its job")
	}
	for _, table := range []string{"events", "customers", "purchases", "access", "grants", "license_keys",
		"history", "mails"} {
		if rows := s.Count(table); rows != 0 {
			t.Errorf("%s has %d rows", table, rows)
		}
	}
	s.Exec("ALTER TABLE river_job DROP CONSTRAINT no_mail")
	_, err := s.Inbox.Submit(t.Context(), s.Caller, body)
	s.Must(err)
	s.wantBoth("Delivered")
}

func TestAThousandSeatsGetDistinctKeysAndOneMail(t *testing.T) {
	s := openShop(t)
	s.Event("payment.succeeded", apptest.Payment("pay_1", s.pro, domain.MaxKeysUnapproved))
	keys, mails := s.Count("(SELECT DISTINCT exact_hash FROM license_keys) k"), len(s.Mails())
	if keys != domain.MaxKeysUnapproved || mails != 1 {
		t.Errorf("%d keys and %d e-mails", keys, mails)
	}
}

func TestDeletedEntitlementKeepsItsGrantsAndLeavesItsProducts(t *testing.T) {
	s := openShop(t)
	s.subscription("active", "active", s.pro)
	s.Must(s.Catalog.DeleteEntitlement(t.Context(), s.Caller, s.files))
	s.subscription("on_hold", "on_hold", s.pro)
	s.subscription("active", "active", s.pro)
	s.Buy("later@example.com", "pay_1", s.pro)
	s.WantGrants("Key Delivered", "Files Delivered", "Key Delivered")
	if len(s.Grants()[1].Files) != 1 {
		t.Error("the grant lost its file")
	}
}
