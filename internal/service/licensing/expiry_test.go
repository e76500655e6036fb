package licensing_test

import (
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/test/apptest"
)

const (
	day = 24 * time.Hour
	// lastDay is what the merchant types, and newEnd the moment that it means.
	lastDay = "2090-06-30"
	newEnd  = lastDay + "T23:59:59Z"
)

func (s seller) inDays(days int) string {
	return s.Now().Add(time.Duration(days) * day).Format(time.DateOnly)
}

// importKey imports a key from a file, and returns its grant.
func (s seller) importKey(expiresAt, keyExpiresAt string) domain.GrantDetails {
	file := "email,product,key,expires_at,key_expires_at\n" +
		apptest.Buyer + ",Pro,IMPORTED-KEY," + expiresAt + "," + keyExpiresAt + "\n"
	s.Call("POST", "/imports", file).Want(http.StatusAccepted)
	s.Drain()
	return s.Grants()[0]
}

func (s seller) extend(accessID string) apptest.Page {
	return s.Merchant().Post("/dashboard/access/"+accessID+"/extend", "expires_at", lastDay)
}

// wantEnd checks that a key is valid, and that it has this expiry. An empty end is none.
func (s seller) wantEnd(grant domain.GrantDetails, end string) {
	s.T.Helper()
	want := "null"
	if end != "" {
		want = strconv.Quote(end)
	}
	s.public("validate", apptest.JSON{"license_key": grant.Key.Text}).WantValues("valid", "true", "expires_at", want)
	s.Call("GET", "/license_keys/"+grant.KeyID, nil).WantValues("status", `"active"`, "expires_at", want)
}

func TestAnImportedKeyThatRanOutWorksAgainWhicheverWayItIsExtended(t *testing.T) {
	later := apptest.JSON{"expires_at": newEnd}
	ways := map[string]func(s seller, grant domain.GrantDetails) (end string){
		"Extend": func(s seller, grant domain.GrantDetails) string {
			s.extend(grant.AccessID).See("The access is active.").SeeNo("expiry of its own")
			return newEnd
		},
		"Reactivate": func(s seller, grant domain.GrantDetails) string {
			s.Call("POST", "/v1/entitlements/"+grant.AccessID+"/reactivate", nil).Want(http.StatusOK)
			return ""
		},
		"PatchTheAccessAndReactivate": func(s seller, grant domain.GrantDetails) string {
			s.Call("PATCH", "/v1/entitlements/"+grant.AccessID, later).Want(http.StatusOK)
			s.wantVerdict(grant.Key.Text, "expired")
			s.Call("POST", "/v1/entitlements/"+grant.AccessID+"/reactivate", nil).Want(http.StatusOK)
			return newEnd
		},
		"PatchTheKey": func(s seller, grant domain.GrantDetails) string {
			s.Call("PATCH", "/license_keys/"+grant.KeyID, later).Want(http.StatusOK)
			return newEnd
		},
		"ExtendAgainAfterOnlyTheAccessWasExtended": func(s seller, grant domain.GrantDetails) string {
			s.extend(grant.AccessID)
			s.Exec("UPDATE license_keys SET expires_at = $1", grant.Key.ExpiresAt)
			s.extend(grant.AccessID)
			return newEnd
		},
	}
	for name, extend := range ways {
		t.Run(name, func(t *testing.T) {
			s := sell(t, `{}`)
			grant := s.importKey(s.inDays(2), "")
			s.Advance(4 * day)
			s.wantVerdict(grant.Key.Text, "expired")
			s.wantEnd(grant, extend(s, grant))
		})
	}
}

func TestExtendBringsBackAKeyThatWasImportedByTheAPI(t *testing.T) {
	s := sell(t, `{}`)
	s.EditProduct(s.product, catalog.ProductPatch{AccessDays: domain.Set[int32](365)})
	customerID := s.Call("POST", "/customers", apptest.JSON{"email": apptest.Buyer}).String("customer_id")
	s.Call("POST", "/license_keys", apptest.JSON{
		"customer_id": customerID, "product_id": s.product, "key": "IMPORTED-KEY", "expires_at": s.Now().Add(day),
	}).Want(http.StatusCreated)
	s.Advance(2 * day)
	grant := s.Grants()[0]
	s.extend(grant.AccessID)
	s.wantEnd(grant, newEnd)
}

func TestAKeysOwnExpiryStaysAndTheMerchantIsWarned(t *testing.T) {
	s := sell(t, `{}`)
	grant := s.importKey(s.inDays(5), s.inDays(2))
	s.Advance(7 * day)
	s.extend(grant.AccessID).See("its license key has an expiry of its own", "23:59 UTC")
	s.wantVerdict(grant.Key.Text, "expired")

	s.Merchant().Post("/dashboard/grants/"+grant.ID+"/key-terms", "expires_at", "2095-01-01").
		See("only as long as its access: until 30 Jun 2090, 23:59 UTC")
	s.public("validate", apptest.JSON{"license_key": grant.Key.Text}).WantValues("expires_at", strconv.Quote(newEnd))
}

func TestExtendingABundleMovesTheKeysThatEndWithIt(t *testing.T) {
	for _, keyDays := range []string{"30", "31"} {
		t.Run(keyDays, func(t *testing.T) {
			s := sell(t, `{"duration_count": `+keyDays+`, "duration_interval": "Day"}`)
			bundle := s.Call("POST", "/products", apptest.JSON{
				"name": "Suite", "bundled_product_ids": []string{s.product}, "access_duration_days": 30,
			}).String("product_id")
			grant := s.Buy(apptest.Buyer, "pay_1", bundle)[0]
			s.Advance(40 * day)
			s.extend(s.Call("GET", "/v1/entitlements/"+grant.AccessID, nil).String("data.parent_entitlement_id"))
			s.wantEnd(grant, newEnd)
		})
	}
}

func TestEveryEndIsToldWithItsHourAndZone(t *testing.T) {
	const end = "4 Mar 2090, 03:12 UTC"
	for name, keyExpiry := range map[string]any{"KeyWithNoExpiry": nil, "KeyThatOutlastsIt": "2095-01-01T00:00:00Z"} {
		t.Run(name, func(t *testing.T) {
			s := sell(t, `{"fulfillment_mode": "manual"}`)
			grant := s.buy("pay_1")
			s.Call("PATCH", "/v1/entitlements/"+grant.AccessID, apptest.JSON{"expires_at": "2090-03-04T03:12:00Z"}).
				Want(http.StatusOK)
			s.Call("POST", "/grants/"+grant.ID+"/license-key", apptest.JSON{"key": "SAMPLE", "expires_at": keyExpiry}).
				Want(http.StatusOK)

			s.LastMail().Find("until " + end)
			buyer, merchant := s.Customer(apptest.Buyer), s.Merchant()
			buyer.Open(s.Portal()).See("Yours until " + end).SeeNo("Jan 2095")
			buyer.Open(s.Portal() + "/orders").See("Yours until " + end)
			merchant.Open("/dashboard/customers/"+grant.CustomerID).See("Ends "+end, "until "+end)
			merchant.Open("/dashboard/grants/" + grant.ID).See(end).SeeNo("Jan 2095")
		})
	}
}
