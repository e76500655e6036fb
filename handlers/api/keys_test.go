package api_test

import (
	"net/http/httptest"
	"strconv"
	"testing"
	"time"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/internal/accounts"
	"github.com/grantline/grantline/internal/apptest"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// secondCopy serves the same database from a pool of its own and runs no jobs,
// so that every use of that pool is a request's.
func secondCopy(t *testing.T, e *apptest.Env) (url string, roundTrips func() int64) {
	db, err := store.Open(t.Context(), e.Config.DatabaseURL)
	e.Must(err)
	t.Cleanup(db.Close)
	services, keys := *e.Services, *e.Licensing
	keys.DB = db
	services.DB, services.Accounts, services.Licensing = db, &accounts.Service{DB: db, Now: e.Now}, &keys
	server := httptest.NewServer(handlers.NewServer(&services, nil).Handler)
	t.Cleanup(server.Close)
	return server.URL, func() int64 { return db.Pool.Stat().AcquireCount() }
}

func TestAPIKeys(t *testing.T) {
	inBusinesses(t, map[string]func(*testing.T, *apptest.Env){
		"CheckAndValidateTakeOneRoundTrip": func(t *testing.T, e *apptest.Env) {
			held := e.Buy(apptest.Buyer, "pay_1", e.Product("Pro", e.Entitlement(domain.TypeLicenseKey, "Key", `{}`)))[0]
			url, roundTrips := secondCopy(t, e)
			before, started := roundTrips(), time.Now()
			for range 40 {
				e.Call("GET", url+"/v1/entitlements/check?customer_id="+held.CustomerID+"&product_id="+held.ProductID, nil).WantValues("data.entitled", "true")
				e.CallWith("dummy", "POST", url+"/licenses/validate", object{"license_key": held.Key.Text}).WantValues("valid", "true")
			}
			// Beside those, each of the two tokens is looked up twice a second, and one is marked as used.
			if used, allowed := roundTrips()-before, 80+3+int64(4*time.Since(started).Seconds()); used > allowed {
				t.Errorf("80 requests took %d round trips, want at most %d", used, allowed)
			}
		},
		"ARevokedKeyStopsHereAtOnceAndElsewhereWithinASecond": func(t *testing.T, e *apptest.Env) {
			url, _ := secondCopy(t, e)
			e.Call("GET", url+"/customers", nil).Want(200)
			e.Call("GET", "/customers", nil).Want(200)
			program, err := e.Accounts.Authenticate(t.Context(), e.APIKey)
			if e.Must(err); program.Key.LastUsedAt == nil {
				t.Error("the key has no last-used time")
			}
			_, err = e.Accounts.RevokeAPIKey(t.Context(), e.Business.LiveID, program.Key.ID)
			e.Must(err)
			e.Call("GET", "/customers", nil).Want(401)
			time.Sleep(time.Second)
			e.Call("GET", url+"/customers", nil).Want(401)
		},
		"MadeUpTokensAreLimitedAndAValidKeyIsNot": func(t *testing.T, e *apptest.Env) {
			url, roundTrips := secondCopy(t, e)
			e.Call("GET", url+"/customers", nil).Want(200)
			for _, target := range []string{"/customers", "/licenses/validate"} {
				for i := 0; ; i++ {
					before := roundTrips()
					answer := e.CallWith("made-up-"+target+strconv.Itoa(i), "POST", url+target, `{}`)
					if answer.Status == 429 && roundTrips() == before {
						break
					}
					if i == 20_000 {
						t.Fatalf("%s never refused made-up tokens without asking the database", target)
					}
				}
				e.Call("POST", url+"/licenses/validate", object{"license_key": "unknown"}).Want(200)
			}
		},
	})
}
