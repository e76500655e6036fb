package metrics_test

import (
	"regexp"
	"strconv"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func TestMetricsTellOfUndeliveredGrantsAndOutages(t *testing.T) {
	address := apptest.FreeAddress(t)
	e := apptest.Start(t, apptest.Settings{"GRANTLINE_METRICS_ADDR": address})
	scrape := func() apptest.Response { return e.CallWith("", "GET", "http://"+address+"/metrics", nil).Want(200) }
	const oldest = `grantline_oldest_undelivered_grant_age_seconds{awaiting="merchant"} `
	e.Call("GET", "/metrics", nil).Want(404)
	scrape().WantText("grantline_database_up 1\n", oldest+"0\n", `grantline_troubles{kind="stuck_removals"} 0`,
		"go_goroutines")

	var waiting domain.GrantDetails
	for _, shop := range []*apptest.Env{e.Twin(), e} {
		waiting = shop.Buy(apptest.Buyer, "pay_1", shop.Product("Studio",
			shop.Entitlement(domain.TypeLicenseKey, "Key", `{"fulfillment_mode": "manual"}`)))[0]
	}
	e.Exec("UPDATE history SET at = at - interval '1 day'")
	answer := scrape().WantText(`grantline_undelivered_grants{awaiting="merchant"} 1`+"\n",
		`grantline_http_request_duration_seconds_count{code="404"} 1`)
	match := regexp.MustCompile(regexp.QuoteMeta(oldest) + `(.+)`).FindSubmatch(answer.Body)
	if age, _ := strconv.ParseFloat(string(match[1]), 64); age < 86400 || age > 2*86400 {
		t.Errorf("a grant of yesterday is %v seconds old", age)
	}
	e.Call("POST", "/grants/"+waiting.ID+"/license-key", apptest.JSON{"key": "SAMPLE-KEY"}).Want(200)
	scrape().WantText(oldest+"0\n", `grantline_due_jobs{queue="mail"}`)

	// The manual's alert takes the highest of these ages, so each other kind of wait must raise one.
	wantWaiting := func(kind string, want bool) {
		t.Helper()
		pattern := regexp.MustCompile(`oldest_undelivered_grant_age_seconds\{awaiting="` + kind + `"\} (.+)`)
		age, _ := strconv.ParseFloat(string(pattern.FindSubmatch(scrape().Body)[1]), 64)
		if age > 900 != want {
			t.Errorf("the wait for %s is %v seconds", kind, age)
		}
	}
	e.Drain()
	e.Exec("UPDATE mails SET created_at = created_at - interval '1 day'")
	wantWaiting("email", true)
	e.Merchant().Post("/dashboard/mails/dismiss")
	wantWaiting("email", false)

	e.SendDodo(e.DodoSource(), "evt_1",
		apptest.DodoEvent("payment.succeeded", e.Now(), apptest.Payment("pay_2", "unlinked", 1))).Want(200)
	e.Drain()
	e.Exec("UPDATE events SET received_at = received_at - interval '1 day'")
	wantWaiting("event", true)
	for outcome, waits := range map[string]bool{"received": true, "failed": true, "ignored": false} {
		e.Exec("UPDATE events SET outcome = $1 WHERE external_id = 'evt_1'", outcome)
		wantWaiting("event", waits)
	}

	files := e.Entitlement(domain.TypeDigitalFiles, "Files", `{}`)
	file := e.File(files, "guide.pdf", "sample")
	e.Buy(apptest.Buyer, "pay_3", e.Product("Book", files))
	e.Exec("UPDATE grants SET created_at = created_at - interval '1 day'")
	wantWaiting("files", false)
	e.Exec("UPDATE files SET missing_since = now() - interval '1 day'")
	wantWaiting("files", true)
	e.Must(e.Catalog.RemoveFile(t.Context(), e.Caller, files, file.ID))
	e.Exec("UPDATE entitlements SET emptied_at = emptied_at - interval '1 day'")
	wantWaiting("files", true)
	e.Drain()

	e.SetDatabaseReachable(false)
	defer e.SetDatabaseReachable(true)
	if answer := scrape().WantText("grantline_database_up 0\n"); regexp.MustCompile("undelivered").Match(answer.Body) {
		t.Errorf("an outage reads as nothing undelivered:\n%s", answer.Body)
	}
}
