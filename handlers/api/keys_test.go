package api_test

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/internal/test/apptest"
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
	return server.URL, func() int64 { return db.Pool.Stat().AcquireCount() + db.Checks.Stat().AcquireCount() }
}

func TestAPIKeys(t *testing.T) {
	inBusinesses(t, map[string]func(*testing.T, *apptest.Env){
		"CheckAndValidateTakeOneRoundTrip": func(t *testing.T, e *apptest.Env) {
			held := e.Buy(apptest.Buyer, "pay_1",
				e.Product("Pro", e.Entitlement(domain.TypeLicenseKey, "Key", `{}`)))[0]
			url, roundTrips := secondCopy(t, e)
			before, started := roundTrips(), time.Now()
			for range 40 {
				e.Call("GET", url+"/v1/entitlements/check?customer_id="+held.CustomerID+"&product_id="+held.ProductID,
					nil).WantValues("data.entitled", "true")
				e.CallWith("dummy", "POST", url+"/licenses/validate", object{"license_key": held.Key.Text}).
					WantValues("valid", "true")
			}
			// Beside those, each of the two tokens is looked up twice a second, and one is marked as used.
			if used, allowed := roundTrips()-before, 80+3+int64(4*time.Since(started).Seconds()); used < 80 ||
				used > allowed {
				t.Errorf("80 requests took %d round trips, want 80 to %d", used, allowed)
			}
		},
		"ARevokedKeyStopsHereAtOnceAndElsewhereWithinASecond": func(t *testing.T, e *apptest.Env) {
			url, _ := secondCopy(t, e)
			e.Call("GET", url+"/customers", nil).Want(200)
			e.Call("GET", "/customers", nil).Want(200)
			program, err := e.Accounts.Authenticate(t.Context(), e.APIKey)
			e.Must(err)
			if program.Key.LastUsedAt == nil {
				t.Error("the key has no last-used time")
			}
			_, err = e.Accounts.RevokeAPIKey(t.Context(), e.Business.LiveID, program.Key.ID)
			e.Must(err)
			e.Call("GET", "/customers", nil).Want(401)
			time.Sleep(time.Second)
			e.Call("GET", url+"/customers", nil).Want(401)
		},
		"MadeUpTokensAreLimitedAndAValidKeyIsNot": func(t *testing.T, e *apptest.Env) {
			gate := web.NewGate(e.Services, web.NewLimiter(3, time.Hour, "3 an hour"))
			identify := func(token string) error {
				request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil)
				request.Header.Set("Authorization", "Bearer "+token)
				_, err := gate.Identify(echo.New().NewContext(request, httptest.NewRecorder()))
				return err
			}
			for _, token := range []string{e.APIKey, "made up 1", "made up 2", "made up 3"} {
				e.Must(identify(token))
			}
			err := identify("made up 4")
			if _, lookedUp := e.Accounts.CachedAPIKey("made up 4"); domain.KindOf(err) != domain.KindThrottled || lookedUp {
				t.Errorf("the fourth guess gave %v, and was looked up: %t", err, lookedUp)
			}
			e.Eventually("the valid key to need a new look-up", func() bool {
				_, fresh := e.Accounts.CachedAPIKey(e.APIKey)
				return !fresh
			})
			e.Must(identify(e.APIKey))
		},
		"OnlyAValidKeyLiftsTheLimitOfTheLicenseRoutes": func(t *testing.T, e *apptest.Env) {
			// Called in the process and with a body that needs no query, so that the limit is outrun on any machine.
			server := handlers.NewServer(e.Services, nil).Handler
			status := func(token string) int {
				request, answer := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/licenses/validate",
					nil), httptest.NewRecorder()
				request.Header.Set("Authorization", "Bearer "+token)
				server.ServeHTTP(answer, request)
				return answer.Code
			}
			for token, wantLimit := range map[string]bool{e.APIKey: false, "dummy": true, "": true} {
				limited := false
				for i := 0; i < 1000 && !limited; i++ {
					limited = status(token) == http.StatusTooManyRequests
				}
				if limited != wantLimit {
					t.Errorf("with the token %q the limit applied: %t", token, limited)
				}
			}
		},
	})
}
