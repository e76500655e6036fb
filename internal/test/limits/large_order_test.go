package limits

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestALargeOrderIsApprovedOnceAndReachesItsBuyerAsAList(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t, apptest.PrivateWebhooks)
	files := e.Entitlement(domain.TypeDigitalFiles, "Files", `{}`)
	e.File(files, "sample.txt", "sample content")
	keyA := e.Entitlement(domain.TypeLicenseKey, "Key A", `{}`)
	keyB := e.Entitlement(domain.TypeLicenseKey, "Key B", `{}`)
	product, hook := e.Product("Suite", keyA, keyB, files), e.DodoSource()
	send := func(id string, seats int) (eventID string) {
		data := apptest.Subscription(id, product, "active", seats)
		e.SendDodo(hook, id, apptest.DodoEvent("subscription.active", time.Now(), data)).Want(200)
		e.Drain()
		e.Must(e.DB.Pool.QueryRow(t.Context(), "SELECT id FROM events WHERE external_id = $1", id).Scan(&eventID))
		return eventID
	}
	wantCount := func(want int, rows string) {
		t.Helper()
		if got := e.Count(rows); got != want {
			t.Errorf("%d rows in %s, want %d", got, rows, want)
		}
	}

	merchant := e.Merchant()
	tooLarge := merchant.Open("/dashboard/events/" + send("sub_huge", 50_001))
	tooLarge.See("100002 license keys", "cannot be approved")
	if tooLarge.Find(`form[action$="/approve"]`).Length() > 0 {
		t.Error("an order that cannot be approved has the button")
	}
	merchant.Open("/dashboard").See("100002 license keys", "Review the order")
	byAPI := apptest.JSON{"type": "payment.succeeded", "data": apptest.Payment("pay_1", product, 501)}
	e.Call("POST", "/events", byAPI).Want(422).WantText("1002 license keys")
	waiting := "/dashboard/events/" + send("sub_1", 501)
	merchant.Open(waiting).See("1002 license keys", "Approve")
	wantCount(0, "grants")

	merchant.Post(waiting + "/approve")
	mails := e.Mails()
	wantCount(1002, "license_keys")
	// Each event is noted once however many batches it writes, and the approved one was applied twice.
	wantCount(3, "history WHERE step = 'purchase.reported'")
	wantCount(1003, "history WHERE step LIKE 'mail.%'")
	if len(mails) != 1 || len(mails[0].HTML) > 10_000 || !strings.Contains(mails[0].Text, "sample.txt") {
		t.Fatalf("want one short e-mail with the download, got %d: %.2000v", len(mails), mails)
	}

	list := mails[0].Find(`http\S+/keys`)
	buyer := e.Customer(apptest.Buyer)
	buyer.Open(e.Portal()).See("1,002 license keys", "See all keys", "sample.txt")
	if shown := buyer.Open(list).Is(200).Find("article").Length(); shown != 50 {
		t.Errorf("the list's first page has %d keys", shown)
	}
	wantDownloaded := func(want int) {
		t.Helper()
		rows, err := csv.NewReader(strings.NewReader(string(buyer.Open(list + "/download").Is(200).Body))).ReadAll()
		e.Must(err)
		keys := map[string]bool{}
		for _, row := range rows[1:] {
			keys[row[0]] = true
		}
		if len(rows)-1 != want || len(keys) != want {
			t.Errorf("the download has %d rows and %d keys, want %d", len(rows)-1, len(keys), want)
		}
	}
	wantDownloaded(1002)
	customerID := e.Call("GET", "/customers", nil).String("items.0.customer_id")
	if listed := e.Call("GET", "/customers/"+customerID+"/entitlements", nil).Get("items.#").Int(); listed != 1003 {
		t.Errorf("the API lists %d grants", listed)
	}

	// An e-mail shows up to 50 keys.
	for seats, wantsList := range map[int]bool{50: false, 51: true} {
		payment := apptest.Payment(fmt.Sprint("pay_", seats), e.Product("Single", keyA), seats)
		payment["customer"] = apptest.JSON{"email": "other@example.com"}
		e.Event("payment.succeeded", payment)
		text := e.LastMail().Text
		if strings.Contains(text, "/keys") != wantsList || strings.Contains(text, "== Key A ==") == wantsList {
			t.Errorf("the e-mail about %d keys is: %s", seats, text)
		}
	}
	other := e.Customer("other@example.com")
	other.Open(list).Is(404)
	other.Open(list + "/download").Is(404)
	e.NewVisitor().Open(list + "/download").See("Sign in to continue")

	// Later events need no approval, and send no second e-mail.
	e.Event("subscription.on_hold", apptest.Subscription("sub_1", product, "on_hold", 501))
	wantDownloaded(0)
	e.Event("subscription.active", apptest.Subscription("sub_1", product, "active", 501))
	wantCount(0, "grants WHERE status <> 'Delivered'")
	wantCount(3, "mails")

	endpoint := e.Call("POST", "/webhooks", apptest.JSON{
		"url": apptest.NewReceiver(t).URL, "filter_types": []string{"entitlement_grant.revoked"},
	}).Want(200).String("id")
	defer func() { e.Must(e.Webhooks.Delete(t.Context(), e.Caller, endpoint)) }()
	e.Event("subscription.cancelled", apptest.Subscription("sub_1", product, "cancelled", 501))
	wantCount(1003, "(SELECT DISTINCT subject_id, history_id FROM webhook_messages) m")
}
