//go:build slow

package timeouts

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/app/demo"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
)

// The upload takes longer than an ordinary call or job may. One that is cut short fails its job, and so the test.
func TestANotionCopyWaitsForASlowUpload(t *testing.T) {
	t.Parallel()
	world := sim.Start()
	t.Cleanup(world.Close)
	e := apptest.Start(t, world.Settings())
	driver := demo.Driver{App: e.App, World: world, Caller: e.Caller}
	e.Must(driver.Connect(t.Context(), domain.TypeNotion))
	config := fmt.Sprintf(`{"notion_template_id": %q}`, world.Notion.Template)
	product := e.Product("Planner", e.Entitlement(domain.TypeNotion, "Planner", config))
	grant := e.Buy(apptest.Buyer, "planner", product)[0].Grant

	uploaded := make(chan struct{})
	var first sync.Once
	world.Notion.Before(func(call sim.Call) (none sim.Fault) {
		if strings.HasSuffix(call.Path, "/send") {
			first.Do(func() {
				time.Sleep(47 * time.Second)
				close(uploaded)
			})
		}
		return none
	})
	e.Must(driver.Accept(t.Context(), grant, sim.Ada))
	select {
	case <-uploaded:
	case <-time.After(4 * time.Minute):
		t.Fatal("no file was uploaded")
	}
	e.Eventually("the copy", func() bool { return e.Count("grants WHERE status = 'Delivered'") == 1 })
	if copied := world.Notion.Outline(sim.Ada); !strings.Contains(copied, "image sample picture") {
		t.Errorf("the copy is:\n%s", copied)
	}
}
