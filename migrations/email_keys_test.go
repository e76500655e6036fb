package migrations_test

import (
	"os"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/store"
)

// startReleasedShop upgrades the frozen release's shop, after running more SQL on it.
func startReleasedShop(t *testing.T, more string) *apptest.Env {
	rows, err := os.ReadFile("testdata/00019.sql")
	must(t, err)
	url, db, _ := at(t, 19)
	_, err = db.Pool.Exec(t.Context(), "SET LOCAL session_replication_role = replica;"+string(rows)+
		"SELECT setval(pg_get_serial_sequence('history', 'id'), max(id)) FROM history")
	must(t, err)
	_, err = db.Pool.Exec(t.Context(), more)
	must(t, err)
	return startShop(t, url)
}

func TestAnUpgradeRekeysAddressesAndMergesNobody(t *testing.T) {
	t.Parallel()
	e := startReleasedShop(t, `
		CREATE TEMPORARY VIEW shop AS SELECT id FROM businesses WHERE mode = 'live';
		INSERT INTO customers SELECT c.id, shop.id, email, key, '', '', '{}', now(), now() FROM shop, (VALUES
			('cus_dotted', 'sam@maİl.example', 'sam@mail.example'),
			('cus_unicode', 'Eva@müller.example', 'eva@müller.example'),
			('cus_ascii', 'eva@xn--mller-kva.example', 'eva@xn--mller-kva.example'),
			('cus_alone', 'jo@müller.example', 'jo@müller.example'),
			('cus_erased', '', '')) AS c (id, email, key);
		INSERT INTO customer_aliases SELECT id, 'email', alias, 'cus_alone' FROM shop,
			unnest('{old@müller.example, kim@mail.example}'::text[]) AS alias;
		INSERT INTO history (business_id, customer_id, purchase_id, access_id, grant_id, event_id, step, reason, detail,
			actor_kind, actor_name, snapshot, at)
		SELECT id, 'cus_alone', '', '', '', '', 'customer.merged', '', 'kİm@mail.example', '', '', '{}', now() FROM shop;
		INSERT INTO erasures SELECT id, 'cus_erased', now() + '1 hour', NULL, '', now() FROM shop;
		INSERT INTO users VALUES ('usr_1', 'al@müller.example', 'al@müller.example', '', now()),
			('usr_2', 'al@xn--mller-kva.example', 'al@xn--mller-kva.example', '', now()),
			('usr_3', 'bo@maİl.example', 'bo@mail.example', '', now())`)
	ctx := t.Context()
	wantCustomers := func(want map[string]string) {
		t.Helper()
		for address, id := range want {
			if found, _ := e.DB.FindCustomerByAddress(ctx, e.Business.ID, address); found.ID != id {
				t.Errorf("%s finds the customer %q, want %q", address, found.ID, id)
			}
		}
	}
	wantCustomers(map[string]string{
		"sam@maİl.example": "cus_dotted", "sam@mail.example": "",
		"eva@müller.example": "cus_unicode", "eva@xn--mller-kva.example": "cus_ascii",
		"jo@xn--mller-kva.example": "cus_alone", "old@xn--mller-kva.example": "cus_alone",
		"kİm@mail.example": "cus_alone", "kim@mail.example": "",
	})
	for address, id := range map[string]string{
		"al@müller.example": "usr_1", "al@xn--mller-kva.example": "usr_2",
		"bo@maİl.example": "usr_3", "bo@mail.example": "",
	} {
		if found, _ := e.DB.FindUserByAddress(ctx, address); found.ID != id {
			t.Errorf("%s finds the user %q, want %q", address, found.ID, id)
		}
	}
	if mails := e.Mails(); len(mails) > 0 {
		t.Errorf("the upgrade sent %q", mails[0].Subject)
	}

	offers, err := e.DB.ListMergeOffers(ctx, e.Business.ID, "", 5)
	if err != nil || len(offers) != 1 || offers[0].Customer.ID != "cus_ascii" || offers[0].Other.ID != "cus_unicode" {
		t.Fatalf("the offers are %+v, %v", offers, err)
	}
	product := e.Product("New", e.Entitlement(domain.TypeLicenseKey, "New key", `{}`))
	for address, id := range map[string]string{
		"eva@müller.example": "cus_unicode", "eva@xn--mller-kva.example": "cus_ascii",
	} {
		if buyer := e.Buy(address, "pay_"+id, product)[0].CustomerID; buyer != id {
			t.Errorf("a sale to %s went to %s, and a sign-in finds %s", address, buyer, id)
		}
		must(t, e.DB.InTx(ctx, func(tx *store.Tx) error {
			row := domain.ImportRow{Email: address, ProductID: product, Quantity: 1, Key: "KEY-OF-" + id}
			job := domain.Import{BusinessID: e.Business.ID, StartedAt: new(e.Now())}
			return e.Lifecycle.ImportRows(ctx, tx, job, []domain.ImportRow{row})
		}))
		if e.Count("purchases WHERE origin = 'import' AND customer_id = $1", id) != 1 {
			t.Errorf("an import for %s did not go to %s", address, id)
		}
	}
	e.Call("PATCH", "/customers/cus_unicode", apptest.JSON{"name": "Eva"}).Want(200)
	must(t, e.Lifecycle.MergeCustomers(ctx, e.Caller, "cus_ascii", "cus_unicode"))
	if e.Buy("eva@xn--mller-kva.example", "pay_eva", product)[0].CustomerID != "cus_unicode" ||
		e.Count("merge_offers") > 0 {
		t.Error("the merge did not leave one customer")
	}

	// The release hashed an erased address in lower case.
	for erased, returning := range map[string]string{
		"gone@müller.example": "gone@xn--mller-kva.example", "gone@maİl.example": "gone@maİl.example",
	} {
		mark := e.Keyring.MAC("erased customer", "email\x00"+strings.ToLower(erased))
		must(t, e.DB.InsertErasureMarks(ctx, e.Business.ID, "cus_erased", [][]byte{mark}))
		if len(e.Buy(returning, "pay_"+returning, product)) > 0 {
			t.Errorf("%s is no longer erased", erased)
		}
	}
}

func TestACustomerOfTheReleaseFollowsOnlyIfAllCameThroughOneId(t *testing.T) {
	t.Parallel()
	// The subscriber bought through Dodo, and Ada through POST /events with no id.
	e := startReleasedShop(t, `INSERT INTO customer_links SELECT business_id, 'dodo', 'cus_' || email, id FROM customers`)
	hook := e.Call("GET", "/sources", nil).String("items.0.url")
	for email, follows := range map[string]bool{apptest.Buyer: true, "ada@example.com": false} {
		before, err := e.DB.FindCustomerByAddress(t.Context(), e.Business.ID, email)
		must(t, err)
		payment := apptest.Payment("pay_"+email, "sample_pro", 1)
		payment["customer"] = apptest.JSON{"customer_id": "cus_" + email, "email": "new." + email}
		e.SendDodo(hook, "evt_"+email, apptest.DodoEvent("payment.succeeded", e.Now(), payment)).Want(200)
		e.Drain()
		after, err := e.DB.FindCustomerByAddress(t.Context(), e.Business.ID, "new."+email)
		if err != nil || (after.ID == before.ID) != follows {
			t.Errorf("%s was %s, and the new address is %s (%v)", email, before.ID, after.ID, err)
		}
	}
}

func TestAnAddressThatTheMerchantSetInTheReleaseIsNotTheProviders(t *testing.T) {
	t.Parallel()
	e := startReleasedShop(t, `
		INSERT INTO customer_links SELECT business_id, 'dodo', 'cus_' || email, id FROM customers;
		UPDATE customers SET created_at = created_at - interval '1 hour' WHERE email = 'ada@example.com';
		UPDATE events SET given_email = 'Buyer@example.com' WHERE external_id = 'evt_1'`)
	if e.Count("customer_links WHERE sets_address") != 1 ||
		e.Count("customer_links WHERE sets_address AND external_id = 'cus_ben@example.com'") != 1 {
		t.Error("only Ben's address came from the provider")
	}
}
