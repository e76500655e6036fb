package inbox_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/test/apptest"
)

// yearlyShop sells 365 days of access with a key. Its order 0 was placed 305 days ago, so
// order 1, which is placed now, is 60 days early.
type yearlyShop struct {
	shop
	now time.Time
}

func openYearly(server *apptest.Server, keyDays int, fulfilment string) yearlyShop {
	s := open(server, domain.ProviderShopify)
	config := fmt.Sprintf(
		`{"duration_count": %d, "duration_interval": "Day", "fulfillment_mode": %q}`, keyDays, fulfilment,
	)
	product := s.Product("Yearly", s.Entitlement(domain.TypeLicenseKey, "Key", config))
	s.EditProduct(product, catalog.ProductPatch{AccessDays: domain.Set[int32](365)})
	s.Link(product, domain.ProviderShopify, "365")
	return yearlyShop{s, s.Now().Truncate(time.Second)}
}

func (s yearlyShop) order(n int64) hook {
	placed := s.now.Add(time.Duration(n-1) * 305 * day)
	return hooksim.New(domain.ProviderShopify, "orders/paid", placed,
		shopifyOrder(orderID+n, shopifyLine(n+1, "365", 1)))
}

func (s yearlyShop) refund(n int64) hook {
	return hooksim.New(domain.ProviderShopify, "orders/cancelled", s.now, obj{"id": orderID + n, "cancelled_at": s.now})
}

// wantDays checks how long the customer's first key works, and its own expiry.
func (s yearlyShop) wantDays(days int) {
	s.T.Helper()
	var key *domain.KeyDetails
	for _, grant := range s.Grants() {
		if grant.Key != nil && (key == nil || grant.Key.ID < key.ID) {
			key = grant.Key
		}
	}
	want := `"` + s.now.AddDate(0, 0, days).Format(time.RFC3339) + `"`
	s.Call("POST", "/licenses/validate", obj{"license_key": key.Text}).WantValues("valid", "true", "expires_at", want)
	s.Call("GET", "/license_keys/"+key.ID, nil).WantValues("expires_at", want)
}

func TestShopifyRepeatOrderGivesTheKeyTheSameDaysInAnyOrder(t *testing.T) {
	server := serve(t)
	// Each letter is an event: a and b are the orders, and A and B their refunds.
	for events, days := range map[string]int{
		"ab": 425, "ba": 425, "abab": 425,
		"abA": 365, "baA": 365, "aAb": 365, "bAa": 365, "Aab": 365, "Aba": 365,
		"abB": 60, "baB": 60, "aBb": 60, "Bab": 60, "Bba": 60, "bBa": 60,
	} {
		t.Log(events)
		s := openYearly(server, 365, "auto")
		hooks := map[rune]hook{'a': s.order(0), 'b': s.order(1), 'A': s.refund(0), 'B': s.refund(1)}
		for _, letter := range events {
			s.send(hooks[letter])
		}
		s.wantDays(days)
	}
}

func TestShopifyRepeatOrderAndKeysOfOtherTerms(t *testing.T) {
	server := serve(t)

	t.Log("A shorter key keeps its own term.")
	s := openYearly(server, 30, "auto")
	s.send(s.order(0), s.order(1))
	s.wantDays(30)

	t.Log("A key that is supplied later gets the carried days.")
	s = openYearly(server, 365, "manual")
	s.send(s.order(0), s.order(1))
	s.Call("POST", "/grants/"+s.Grants()[1].ID+"/license-key", obj{"key": "SUPPLIED"}).Want(http.StatusOK)
	s.wantDays(425)

	t.Log("A key that never got the carried days does not lose them.")
	s = openYearly(server, 365, "auto")
	s.send(s.order(0), s.order(1))
	s.Exec("UPDATE license_keys SET expires_at = $1 WHERE id = $2", s.now.AddDate(0, 0, 365), s.Grants()[1].KeyID)
	s.send(s.refund(0))
	s.wantDays(365)
}
