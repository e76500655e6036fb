package v1_test

import (
	"maps"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/contract"
	"github.com/grantline/grantline/internal/test/testdb"
)

type object = apptest.JSON

// Every answer in this package's tests is also held against the OpenAPI description.
func TestMain(m *testing.M) {
	apptest.NoRedirects.Transport = contract.Transport{}
	testdb.Main(m)
}

// shop has a customer, and a product with a license key.
type shop struct {
	*apptest.Env
	customer, product string
}

func openShop(e *apptest.Env) shop {
	return shop{
		Env:      e,
		customer: e.Call("POST", "/customers", object{"email": apptest.Buyer}).Want(200).String("customer_id"),
		product:  e.Product("Pro", e.Entitlement(domain.TypeLicenseKey, "Key", `{}`)),
	}
}

func inShops(t *testing.T, tests map[string]func(*testing.T, shop)) {
	t.Parallel()
	wrapped := map[string]func(*testing.T, *apptest.Env){}
	for name, test := range tests {
		wrapped[name] = func(t *testing.T, e *apptest.Env) { test(t, openShop(e)) }
	}
	apptest.StartEmpty(t).RunEach(t, wrapped)
}

func (s shop) create(fields object) apptest.Response {
	s.T.Helper()
	body := object{"customer_id": s.customer, "product_id": s.product}
	maps.Copy(body, fields)
	return s.Call("POST", "/v1/entitlements", body)
}

// give creates an access, and returns its path.
func (s shop) give(fields object) string {
	s.T.Helper()
	return "/v1/entitlements/" + s.create(fields).Want(201).String("data.id")
}

func (s shop) check(productID string) apptest.Response {
	s.T.Helper()
	return s.Call("GET", "/v1/entitlements/check?customer_id="+s.customer+"&product_id="+productID, nil).Want(200)
}
