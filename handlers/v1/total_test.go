package v1_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestTotalsFollowEveryChangeFoldedOrNot(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t)
	key := e.Entitlement(domain.TypeLicenseKey, "Key", `{}`)
	product := e.Product("Pro", key)
	e.Link(product, domain.ProviderShopify, "77")
	var bought domain.GrantDetails
	for i := range 5 {
		bought = e.Buy(apptest.Buyer, fmt.Sprint("pay_", i), product)[0]
	}
	for range 2 {
		body := apptest.JSON{
			"customer_id": bought.CustomerID, "product_id": e.Product("Trial"), "expires_at": e.Now().Add(time.Hour),
		}
		e.Call("POST", "/v1/entitlements", body).Want(http.StatusCreated)
	}
	e.Call("POST", "/grants", apptest.JSON{"customer_id": bought.CustomerID, "entitlement_id": key}).Want(http.StatusOK)
	twin := e.Twin()
	twin.Buy(apptest.Buyer, "pay_twin", twin.Product("Pro"))

	wantTotals := func(want map[string]int) {
		t.Helper()
		for range 2 {
			for filter, total := range want {
				e.Call("GET", "/v1/entitlements?limit=1&"+filter, nil).WantValues("pagination.total", fmt.Sprint(total))
			}
			e.Must(e.DB.UpdateTotals(t.Context()))
		}
	}
	wantTotals(map[string]int{
		"status=active": 7, "source=api": 2, "product_id=" + product: 5, "shopify_product_id=77&source=order": 5,
	})
	e.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_0"})
	e.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_1"})
	e.Advance(2 * time.Hour)
	wantTotals(map[string]int{"status=active": 3, "status=revoked": 2, "status=expired": 2, "source=api": 2,
		"status=active&granted_after=2020-01-01": 3})
}
