package limits

import (
	"fmt"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/app/demo"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/store"
)

// Each table that a sale adds to is grown to grownRows. One customer's story may then read
// maxRowsRead of them, so a single statement that goes through the shop fails the test.
const (
	grownRows   = 2000
	maxRowsRead = 500
)

// The test counts what PostgreSQL reads, so it covers every statement, trigger and
// foreign-key check of the story without listing them.
func TestRowsReadDoNotGrowWithTheShopWhateverTheStatistics(t *testing.T) {
	t.Parallel()
	for name, analyse := range map[string]func(*busyShop){
		"no statistics": func(*busyShop) {},
		"analysed at the first sale": func(s *busyShop) {
			s.Buy("first@example.com", "pay_first", s.Product("First", s.key))
			s.Drain()
			s.Exec("ANALYZE")
		},
		"analysed when another business had one large order": func(s *busyShop) {
			other := s.NewBusiness("Other Studio")
			product := other.Product("Site license", other.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
			other.Event("payment.succeeded", apptest.Payment("pay_large", product, 40))
			s.Drain()
			s.Exec("ANALYZE")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := openBusyShop(t)
			analyse(s)
			empty := s.rowCounts()
			s.serveCustomer()
			s.grow(empty)

			s.wantFewRowsRead("generic plans from when the shop was small")
			s.planAgain("force_custom_plan")
			s.wantFewRowsRead("custom plans")
			s.planAgain("force_generic_plan")
			s.wantFewRowsRead("new generic plans")
		})
	}
}

// busyShop sells through two providers, and has a webhook endpoint and a platform.
type busyShop struct {
	*apptest.Env
	driver                demo.Driver
	dodoHook, shopifyHook string
	key, pool             string
	pro, club             string
	customers             int
}

const shopifySecret = "sample-secret"

func openBusyShop(t *testing.T) *busyShop {
	world := sim.Start()
	t.Cleanup(world.Close)
	url := testdb.New(t)
	db, err := store.Open(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(db.Close)
	if _, err := db.Pool.Exec(t.Context(), stopAutovacuum+";"+setPlanCacheMode("force_generic_plan")); err != nil {
		t.Fatal(err)
	}
	db.Pool.Reset()
	server := apptest.StartWith(t, app.Options{DB: db, DelayPeriodicJobs: true},
		apptest.Settings{"DATABASE_URL": url}, apptest.PrivateWebhooks, world.Settings())

	s := &busyShop{Env: server.NewBusiness("Sample Studio")}
	s.driver = demo.Driver{App: s.App, World: world, Caller: s.Caller}
	s.Must(s.driver.Connect(t.Context(), domain.TypeDiscord))
	s.Call("POST", "/webhooks", apptest.JSON{"url": apptest.NewReceiver(t).URL}).Want(200)
	s.dodoHook = s.DodoSource()
	source, err := s.Inbox.CreateSource(t.Context(), s.Caller, inbox.SourceInput{
		Provider: domain.ProviderShopify, Secret: shopifySecret,
	})
	s.Must(err)
	s.shopifyHook = s.Links.Hook(source.ID)

	s.key = s.Entitlement(domain.TypeLicenseKey, "Key", `{}`)
	s.pool = s.Entitlement(domain.TypeLicenseKey, "Pooled key", `{"fulfillment_mode": "pool"}`)
	files := s.Entitlement(domain.TypeDigitalFiles, "Files", `{}`)
	s.File(files, "sample.txt", "sample content")
	s.pro = s.Product("Pro", s.key, s.pool, files)
	s.Link(s.pro, domain.ProviderDodo, "pdt_pro")
	role := fmt.Sprintf(`{"guild_id": %q, "role_id": %q}`, sim.DiscordGuild, sim.RolePatron)
	s.club = s.Product("Club", s.Entitlement(domain.TypeDiscord, "Role", role))
	pass := s.Product("Pass", s.key)
	s.Link(pass, domain.ProviderShopify, "7001")
	s.EditProduct(pass, catalog.ProductPatch{AccessDays: domain.Set(int32(365))})
	s.Drain()
	return s
}

// serveCustomer takes a new customer through all that happens for each sale.
func (s *busyShop) serveCustomer() {
	s.customers++
	n := s.customers
	email := fmt.Sprintf("buyer-%d@example.com", n)
	buyer := apptest.JSON{"customer_id": fmt.Sprint("cus_dodo_", n), "email": email}
	sendDodo := func(kind string, data apptest.JSON) {
		s.SendDodo(s.dodoHook, fmt.Sprint(kind, n), apptest.DodoEvent(kind, time.Now(), data)).Want(200)
		s.Drain()
	}

	s.Call("POST", "/entitlements/"+s.pool+"/pool", apptest.JSON{"keys": []string{fmt.Sprint("POOL-", n)}}).Want(200)
	payment := apptest.Payment(fmt.Sprint("pay_", n), "pdt_pro", 1)
	payment["customer"] = buyer
	sendDodo("payment.succeeded", payment)
	customer, err := s.DB.GetCustomerByEmail(s.T.Context(), s.Business.ID, domain.EmailKey(email))
	s.Must(err)
	grantOf := func(kind domain.IntegrationType) domain.GrantDetails {
		filter := store.GrantFilter{CustomerID: customer.ID, Type: kind}
		grants, err := s.Holdings.List(s.T.Context(), s.Business.ID, filter, store.Page{Limit: 1})
		s.Must(err)
		return grants[0]
	}

	key := grantOf(domain.TypeLicenseKey).Key.Text
	s.Call("GET", "/v1/entitlements/check?customer_id="+customer.ID+"&product_id="+s.pro, nil).WantText("true")
	s.Call("GET", "/v1/customers/"+customer.ID+"/entitlements", nil).Want(200)
	device := s.CallWith("", "POST", "/licenses/activate",
		apptest.JSON{"license_key": key, "name": "Laptop", "fingerprint": "sample"},
		"Idempotency-Key", fmt.Sprint("activate-", n)).String("id")
	use := apptest.JSON{"license_key": key, "license_key_instance_id": device}
	s.Call("POST", "/licenses/validate", use).WantText("true")
	s.Call("POST", "/licenses/certificate", use).Want(200)
	s.Call("POST", "/licenses/validate", apptest.JSON{"license_key": key, "product_id": s.club}).WantText("false")

	subscription := apptest.Subscription(fmt.Sprint("sub_", n), s.club, "active", 1)
	subscription["customer"] = buyer
	sendDodo("subscription.active", subscription)
	account := []string{sim.Ada, sim.Ben}[n%2]
	s.Must(s.driver.Accept(s.T.Context(), grantOf(domain.TypeDiscord).Grant, account))
	s.Drain()

	// The second order renews the first.
	for order := range 2 {
		s.SendHook(s.shopifyHook, shopifySecret, hooksim.New(domain.ProviderShopify, "orders/paid", s.Now(), apptest.JSON{
			"id": 10*n + order, "financial_status": "paid", "email": email, "total_price": "10.00", "currency": "USD",
			"customer":   apptest.JSON{"id": n, "first_name": "Sample"},
			"line_items": []apptest.JSON{{"id": 1, "product_id": 7001, "quantity": 1}},
		})).Want(200)
		s.Drain()
	}
	s.Call("GET", fmt.Sprint("/v1/entitlements/check?shopify_product_id=7001&shopify_customer_id=", n), nil).
		WantText("true")
	s.Call("PATCH", "/customers/"+customer.ID, apptest.JSON{"name": "Another Name"}).Want(200)
	s.Must(s.DB.RaiseLinkGenerations(s.T.Context(), s.Business.ID, customer.ID))

	s.NewVisitor().Post(s.Portal()+"/sign-in", "email", email).Is(200)
	portal := s.Customer(email)
	portal.Open(s.Portal() + "/orders").Is(200)
	files := grantOf(domain.TypeDigitalFiles)
	portal.Open(s.Portal() + "/grants/" + files.ID + "/files/" + files.Files[0].ID).WantText("sample content")

	for _, status := range []string{"on_hold", "active"} {
		subscription["status"] = status
		s.SendDodo(s.dodoHook, fmt.Sprint(status, n), apptest.DodoEvent("subscription.updated", time.Now(), subscription))
		s.Drain()
	}
	sendDodo("refund.succeeded", apptest.JSON{
		"refund_id": fmt.Sprint("ref_", n), "payment_id": payment["payment_id"], "status": "succeeded",
	})
	s.Call("POST", "/licenses/validate", use).WantText("false")
}

func (s *busyShop) wantFewRowsRead(plans string) {
	s.T.Helper()
	before := s.rowsRead()
	s.serveCustomer()
	after := s.rowsRead()
	for table := range s.rowCounts() {
		var total int64
		read := map[string]int64{}
		for path, rows := range after[table] {
			if added := rows - before[table][path]; added > 0 {
				read[path] = added
				total += added
			}
		}
		if total > maxRowsRead {
			s.T.Errorf("with %s, one customer read %d rows of %s: %v. See \"Queries\" in docs/architecture.md",
				plans, total, table, read)
		}
	}
}
