package dashboard_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/test/apptest"
)

func TestEveryListHasItsEmptyNoMatchAndErrorState(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	env.ExpectFailure("does not exist")
	owner := env.Merchant()
	owner.Post("/dashboard/mode", "mode", "test")
	env.Exec("DELETE FROM audit_entries")
	env.Exec("DELETE FROM api_keys")
	for _, list := range []struct{ path, empty, noMatch, table string }{
		{"/customers", "No customers yet", "No customers match", "customers"},
		{"/grants", "No grants yet", "No grants match", "grants"},
		{"/entitlements", "No entitlements yet", "No entitlements match", "entitlements"},
		{"/products", "No products yet", "No products match", "products"},
		{"/events", "No events yet", "No events match", "events"},
		{"/audit-log", "Nothing is recorded yet", "No entries match", "audit_entries"},
		// These have no filter.
		{"/sources", "No sources yet", "", "sources"},
		{"/api-keys", "No API keys yet", "", "api_keys"},
		{"/webhooks", "No endpoints yet", "", "webhook_endpoints"},
		{"/imports", "No imports yet", "", "imports"},
		{"/bulk", "No bulk actions yet", "", "bulk_actions"},
		{"/team", "No open invitations", "", "invitations"},
		{"/test", "No test purchases yet", "", "purchases"},
	} {
		path := "/dashboard" + list.path
		owner.Open(path).See(list.empty)
		if list.noMatch != "" {
			owner.Open(path+"?q=nothing").See(list.noMatch, "Clear filters")
		}
		env.Exec("ALTER TABLE " + list.table + " RENAME TO broken")
		again := owner.Open(path).Is(http.StatusInternalServerError).Find("main a")
		if strings.TrimSpace(again.Text()) != "Try again" || again.AttrOr("href", "") != path {
			t.Errorf("%s offers %q when it fails", path, again.Text())
		}
		env.Exec("ALTER TABLE broken RENAME TO " + list.table)
	}
}
