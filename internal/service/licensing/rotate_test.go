package licensing_test

import (
	"net/http"
	"regexp"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/test/apptest"
)

func TestARotatedKeyAndARaisedLimitLastUntilTheCancellation(t *testing.T) {
	s := sell(t, `{"activations_limit": 1, "key_prefix": "PRO-"}`)
	s.Event("subscription.active", apptest.Subscription("sub_1", s.product, "active", 1))
	old, path := s.Grants()[0].Key.Text, "/license_keys/"+s.Grants()[0].KeyID
	s.public("activate", apptest.JSON{"license_key": old, "name": "Laptop"}).Want(http.StatusCreated)
	s.Drain()

	fresh := s.Call("POST", path+"/rotate", nil).Want(http.StatusOK).WantValues("instances_count", "1").String("key")
	s.wantVerdict(old, "not_found")
	if shape := regexp.MustCompile(`^PRO(-\w{5}){5}$`); !shape.MatchString(old) || !shape.MatchString(fresh) {
		t.Errorf("the keys are %s and %s", old, fresh)
	}
	s.LastMail().Find(fresh)
	s.Call("PATCH", path, apptest.JSON{"activations_limit": 5}).Want(http.StatusOK)

	s.Advance(31 * 24 * time.Hour)
	s.Event("subscription.renewed", apptest.Subscription("sub_1", s.product, "active", 1))
	s.Call("GET", path, nil).WantValues("key", `"`+fresh+`"`, "activations_limit", "5")
	s.wantVerdict(fresh, "")
	s.Event("subscription.cancelled", apptest.Subscription("sub_1", s.product, "cancelled", 1))
	s.wantVerdict(fresh, "revoked")
	s.wantVerdict(old, "not_found")
}

func TestRotationCanTakeTheMerchantsKeyAndFreeTheSlots(t *testing.T) {
	s := sell(t, `{}`)
	grant := s.buy("pay_1")
	s.public("activate", apptest.JSON{"license_key": grant.Key.Text, "name": "Laptop"}).Want(http.StatusCreated)
	rotate := "/license_keys/" + grant.KeyID + "/rotate"
	s.Call("POST", rotate, apptest.JSON{"key": "SAMPLE-NEW", "deactivate_instances": true}).
		WantValues("key", `"SAMPLE-NEW"`, "instances_count", "0")
	// The old text would still match loosely.
	s.Call("POST", rotate, apptest.JSON{"key": "sample-new"}).Want(http.StatusUnprocessableEntity).
		WantText("must differ")
	s.Call("PATCH", "/entitlements/"+grant.EntitlementID, apptest.JSON{
		"integration_config": apptest.JSON{"key_prefix": "A B"},
	}).
		Want(http.StatusUnprocessableEntity).WantText("key_prefix")
}
