package demo_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/grantline/grantline/internal/adapter/registry"
	"github.com/grantline/grantline/internal/app/demo"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/store"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func TestDemoHasEveryTypeAndStateAndLeavesNothing(t *testing.T) {
	t.Setenv("GRANTLINE_SMTP_URL", "a setting of a real store, which would stop the start")
	settings := map[string]string{"GRANTLINE_ADDR": "127.0.0.1:0", "DATABASE_URL": testdb.New(t)}
	s, err := demo.Start(t.Context(), settings, apptest.NewLog(t).Logger())
	if err != nil {
		t.Fatal(err)
	}
	grants, err := s.App.Holdings.List(t.Context(), s.Caller.BusinessID, store.GrantFilter{}, store.Page{})
	s.Stop()
	if err != nil {
		t.Fatal(err)
	}
	delivered, statuses := map[domain.IntegrationType]bool{}, map[domain.GrantStatus]bool{}
	for _, h := range grants {
		delivered[h.Type], statuses[h.Status] = delivered[h.Type] || h.Status == domain.GrantDelivered, true
	}
	for _, kind := range registry.KnownIntegrations.Types() {
		if !delivered[kind] {
			t.Errorf("no %s grant is Delivered", kind)
		}
	}
	if len(statuses) != len(domain.GrantStatuses()) {
		t.Errorf("the statuses are only %v", statuses)
	}
	if _, err := os.Stat(filepath.Dir(s.App.OutboxDir)); !os.IsNotExist(err) {
		t.Errorf("the demo's folder is still there: %v", err)
	}
}
