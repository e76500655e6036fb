package migrations_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/grantline/grantline/migrations"
)

func TestAnUpgradeLogsItsMigrations(t *testing.T) {
	url, _, _ := at(t, 17)
	log := startShop(t, url).Log()
	versions := fmt.Sprintf("from_version=17 to_version=%d", migrations.Latest().Schema)
	if !strings.Contains(log, versions) || !strings.Contains(log, "00019_events_by_outcome.sql") ||
		strings.Contains(log, "00017") {
		t.Errorf("the upgrade logged:\n%s", log)
	}
	if log := startShop(t, url).Log(); strings.Contains(log, "migration") || strings.Contains(log, "upgrading") {
		t.Errorf("a start with nothing to migrate logged:\n%s", log)
	}
}
