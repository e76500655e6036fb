package licensing_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type seller struct {
	*apptest.Env
	product string
}

func sell(t *testing.T, config string) seller {
	t.Parallel()
	env := apptest.Start(t)
	return seller{env, env.Product("Pro", env.Entitlement(domain.TypeLicenseKey, "Key", config))}
}

func (s seller) buy(paymentID string) domain.GrantDetails {
	return s.Buy(apptest.Buyer, paymentID, s.product)[0]
}

func (s seller) public(action string, body apptest.JSON) apptest.Response {
	s.T.Helper()
	return s.CallWith("", "POST", "/licenses/"+action, body)
}

func (s seller) wantVerdict(key, reason string) {
	s.T.Helper()
	answer := s.public("validate", apptest.JSON{"license_key": key}).Want(http.StatusOK)
	if answer.Get("valid").Bool() != (reason == "") || answer.Get("reason").String() != reason {
		s.T.Errorf("%q validates as %s, want the reason %q", key, answer.Body, reason)
	}
}

func TestFiftyDevicesAtOnceTakeExactlyThreeSlots(t *testing.T) {
	s := sell(t, `{"activations_limit": 3}`)
	key := s.buy("pay_1").Key.Text
	var devices sync.WaitGroup
	var admitted, refused atomic.Int32
	for i := range 50 {
		devices.Go(func() {
			switch answer := s.public("activate", apptest.JSON{"license_key": key, "name": fmt.Sprint("Device ", i)}); {
			case answer.Status == http.StatusCreated:
				admitted.Add(1)
			case answer.Get("code").String() == "LICENSE_KEY_LIMIT_REACHED":
				refused.Add(1)
			}
		})
	}
	devices.Wait()
	if admitted.Load() != 3 || refused.Load() != 47 || s.Count("devices") != 3 {
		t.Errorf("%d admitted, %d refused, %d stored", admitted.Load(), refused.Load(), s.Count("devices"))
	}
}

func TestAFingerprintTakesOneSlotAndThePortalFreesIt(t *testing.T) {
	s := sell(t, `{"activations_limit": 1}`)
	grant := s.buy("pay_1")
	activate := func(fingerprint string) apptest.Response {
		return s.public("activate", apptest.JSON{
			"license_key": grant.Key.Text, "name": "Laptop", "fingerprint": fingerprint,
		})
	}
	first := activate("one").Want(http.StatusCreated).String("id")
	if again := activate("one").Want(http.StatusCreated).String("id"); again != first {
		t.Errorf("the repeat got %s, want %s", again, first)
	}
	activate("two").Want(http.StatusUnprocessableEntity).WantText("Deactivate a device", s.Portal())

	s.Customer(apptest.Buyer).Post(s.Portal() + "/grants/" + grant.ID + "/devices/" + first + "/deactivate").
		See("its slot is free")
	activate("two").Want(http.StatusCreated)
	s.public("validate", apptest.JSON{"license_key": grant.Key.Text, "license_key_instance_id": first}).
		WantText("instance_not_found")
}

func TestEachBadKeyHasItsReasonAndAnOutageIsNone(t *testing.T) {
	s := sell(t, `{"duration_count": 1, "duration_interval": "Month"}`)
	expired := s.buy("pay_1")
	s.Advance(32 * 24 * time.Hour)
	refunded, disabled, good := s.buy("pay_2"), s.buy("pay_3"), s.buy("pay_4")
	s.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_2"})
	s.Must(s.Lifecycle.UpdateKey(t.Context(), s.Caller, disabled.KeyID, lifecycle.KeyPatch{Disabled: new(true)}))

	s.wantVerdict(expired.Key.Text, "expired")
	s.wantVerdict(refunded.Key.Text, "revoked")
	s.wantVerdict(disabled.Key.Text, "disabled")
	s.wantVerdict("00000-00000-00000-00000-00000", "not_found")
	s.wantVerdict(" "+strings.ToLower(strings.ReplaceAll(good.Key.Text, "-", " "))+"\n", "")
	s.public("validate", apptest.JSON{"license_key": good.Key.Text, "product_id": s.Product("Other")}).
		WantText("wrong_product")
	s.public("activate", apptest.JSON{"license_key": expired.Key.Text, "name": "Laptop"}).Want(http.StatusForbidden).
		WantText("expired")

	s.Drain()
	s.SetDatabaseReachable(false)
	for range 20 {
		s.public("validate", apptest.JSON{"license_key": good.Key.Text}).Want(http.StatusServiceUnavailable)
	}
	s.CallWith("", "GET", "/readyz", nil).Want(http.StatusServiceUnavailable)
	s.CallWith("", "GET", "/healthz", nil).Want(http.StatusOK)
	s.SetDatabaseReachable(true)
	s.wantVerdict(good.Key.Text, "")
}

func TestKeysThatDifferOnlyInCaseStayDistinct(t *testing.T) {
	s := sell(t, `{"fulfillment_mode": "manual"}`)
	upper, lower := s.buy("pay_1"), s.buy("pay_2")
	s.Must(s.Lifecycle.FulfilKey(t.Context(), s.Caller, upper.ID, lifecycle.KeyInput{Text: "Sample+AAAA"}))
	if err := s.Lifecycle.FulfilKey(t.Context(), s.Caller, lower.ID,
		lifecycle.KeyInput{Text: " Sample+AAAA"}); domain.KindOf(err) != domain.KindConflict {
		t.Fatalf("a duplicate key gave %v", err)
	}
	s.Must(s.Lifecycle.FulfilKey(t.Context(), s.Caller, lower.ID, lifecycle.KeyInput{Text: "Sample+aaaa"}))
	s.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_2"})

	s.wantVerdict("Sample+AAAA\n", "")
	s.wantVerdict("Sample+aaaa", "revoked")
	s.wantVerdict("SAMPLE+AAAA", "not_found")
	if stored := s.Count("license_keys k WHERE k::text LIKE '%Sample%' OR position('Sample'::bytea IN sealed) > 0"); stored != 0 {
		t.Error("a key is stored in the clear")
	}
}

func TestManualKeyIsMailedOnceWithTheEntitlementsTerms(t *testing.T) {
	s := sell(t, `{"fulfillment_mode": "manual", "activations_limit": 4, "duration_count": 2, "duration_interval": "Week"}`)
	grant := s.buy("pay_1")
	if mails := s.Mails(); grant.Status != domain.GrantPending || len(mails) != 0 {
		t.Fatalf("the grant is %s after %d e-mails", grant.Status, len(mails))
	}
	s.Advance(48 * time.Hour)
	fulfil := "/grants/" + grant.ID + "/license-key"
	s.Call("POST", fulfil, apptest.JSON{"key": "SAMPLE-1"}).Want(http.StatusOK)
	s.Call("POST", fulfil, apptest.JSON{"key": "SAMPLE-2"}).Want(http.StatusConflict)

	key, mails := s.Grants()[0].Key, s.Mails()
	if *key.ActivationsLimit != 4 || !key.ExpiresAt.Equal(grant.Purchase.BoughtAt().AddDate(0, 0, 14)) ||
		len(mails) != 1 {
		t.Fatalf("limit %d, expiry %v, %d e-mails", *key.ActivationsLimit, key.ExpiresAt, len(mails))
	}
	mails[0].Find("SAMPLE-1")
}
