package dashboard_test

import (
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/test/apptest"
)

func TestALargeInboxCountsOnlyWhatNeedsAttention(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	merchant := env.Merchant()
	add := func(outcome string, from, to int) string {
		env.Exec(`INSERT INTO events (id, business_id, source_id, provider, external_id, type, payload, sent_at, outcome, received_at)
			SELECT 'evt_' || lpad(n::text, 5, '0'), $1, '', 'api', n::text, 'sample', '', now(), $2, now() FROM generate_series($3::int, $4::int) n`,
			env.Business.ID, outcome, from, to)
		return strings.Join(strings.Fields(merchant.Open("/dashboard/events").Find(".tabs").Text()), "")
	}
	add("failed", 1, 2)
	if tabs := add("applied", 3, 1000); !strings.HasPrefix(tabs, "All1,000Waiting0Failed2Applied998") {
		t.Errorf("at 1,000 events the tabs read %s", tabs)
	}
	if tabs := add("applied", 1001, 1500); !strings.HasPrefix(tabs, "AllWaiting0Failed2AppliedDuplicate") {
		t.Errorf("at 1,500 events the tabs read %s", tabs)
	}
}
