package migrations_test

import (
	"os"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/test/apptest"
)

func TestAReleasedSaleOfNoFilesIsOnlyMailedWhenTheyAreAdded(t *testing.T) {
	t.Parallel()
	rows, err := os.ReadFile("testdata/00019.sql")
	must(t, err)
	url, db, _ := at(t, 19)
	_, err = db.Pool.Exec(t.Context(), "SET LOCAL session_replication_role = replica;"+string(rows)+`
		SELECT setval(pg_get_serial_sequence('history', 'id'), max(id)) FROM history;
		DELETE FROM entitlement_files`)
	must(t, err)

	e := startShop(t, url)
	if mails := e.Mails(); len(mails) != 0 || e.Count("grants WHERE status = 'Pending'") != 0 {
		t.Fatalf("the upgrade changed a grant, or sent %+v", mails)
	}
	e.File(e.Call("GET", "/entitlements", nil).String(`items.#(name=="Handbook").id`), "new.txt", "Sample content")
	if mails := e.Mails(); len(mails) != 1 || mails[0].To != apptest.Buyer ||
		!strings.Contains(mails[0].Text, "new.txt") {
		t.Fatalf("want one e-mail to the one live buyer, got %+v", mails)
	}
}
