package app_test

import (
	"fmt"
	"log/slog"
	"net/http"
	"path/filepath"
	"sync"
	"testing"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func TestSixtySalesAtOnceBehindASessionPoolerOfTen(t *testing.T) {
	t.Parallel()
	// A connection that has to wait for the pooler is cut off, which fails the test.
	pooled := testdb.BehindPgBouncer(t, testdb.Empty(t),
		"pool_mode = session", "default_pool_size = 10", "query_wait_timeout = 20")
	e := apptest.Start(t, apptest.Settings{"DATABASE_URL": pooled})
	product := e.Product("Pro", e.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
	e.Link(product, domain.ProviderDodo, "sample_pro")
	hook := e.DodoSource()
	key := e.Call("GET", "/grants/"+e.Buy(apptest.Buyer, "pay_first", product)[0].ID, nil).String("license_key.key")

	const sales = 60
	var buyers sync.WaitGroup
	for i := range sales {
		buyers.Go(func() {
			id := fmt.Sprint("pay_", i)
			payment := apptest.Payment(id, "sample_pro", 1)
			payment["customer"] = apptest.JSON{"email": id + "@example.com"}
			e.SendDodo(hook, id, apptest.DodoEvent("payment.succeeded", e.Now(), payment)).Want(http.StatusOK)
			license := apptest.JSON{"license_key": key, "name": id}
			e.Call("POST", "/licenses/validate", license).WantValues("valid", "true")
			e.Call("POST", "/licenses/activate", license).WantText(id)
			e.Call("POST", "/events", apptest.JSON{
				"type": "payment.succeeded", "data": apptest.Payment("direct_"+id, product, 1),
			})
		})
	}
	buyers.Wait()
	e.Drain()
	e.CallWith("", "GET", "/readyz", nil).Want(http.StatusOK)
	if delivered := e.Count("grants WHERE status = 'Delivered'"); delivered != 2*sales+1 {
		t.Errorf("%d grants are delivered", delivered)
	}
	_, err := app.Backup(t.Context(), e.Config, slog.New(slog.DiscardHandler), filepath.Join(t.TempDir(), "backup.zip"))
	e.Must(err)
}

func TestReadinessFailsWhileOnlyTheChecksAreStuck(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t)
	e.CallWith("", "GET", "/readyz", nil).Want(http.StatusOK)
	e.ExpectFailure("/readyz")
	func() {
		for range e.DB.Checks.Stat().MaxConns() {
			conn, err := e.DB.Checks.Acquire(t.Context())
			e.Must(err)
			defer conn.Release()
		}
		e.CallWith("", "GET", "/readyz", nil).Want(http.StatusServiceUnavailable)
	}()
	e.CallWith("", "GET", "/readyz", nil).Want(http.StatusOK)
}
