package platformaccess_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
)

const wholeCopy = `child_page Sample Planner
  paragraph @Guide
  toggle Start here
    bulleted_list_item Level two
      to_do Level three
  column_list
    column
      paragraph Left
    column
      paragraph Right
      paragraph @Tucked away
  table
    table_row Day
    table_row Monday
  image sample picture
  paragraph [Something here could not be copied: button]
  child_page Guide
    heading_1 How to plan
  child_database Tasks
    data_source Tasks
      child_page First task (Doing)
        paragraph Notes of the task
  child_page Tucked away
`

// hurryNotionCopy repeats an interrupted copy without pauses, since it has many calls to fail.
func (s *shop) hurryNotionCopy() {
	if s.kind == domain.TypeNotion {
		s.Drain()
	}
	for range 100 {
		ids, err := s.DB.ListPlacementsToClear(s.t.Context(), s.Business.ID, domain.TypeNotion)
		s.Must(err)
		if len(ids) == 0 {
			return
		}
		s.Advance(2 * time.Minute)
		_ = s.Platforms.Converge(s.t.Context(), s.Business.ID, ids[0])
	}
}

func TestTemplateIsCopiedOnceAndStaysAfterRevoking(t *testing.T) {
	s := openShop(t, domain.TypeNotion)
	s.Merchant().Open("/dashboard/entitlements/new?type=notion").
		See("Sample Planner", "button blocks", "the position of pages")
	s.edge.Do(s.Notion.ExpireTokens)
	sub := s.subscribe(s.usual()).accept(sim.Ada)
	s.retryUntilInStep()
	sub.want(domain.GrantDelivered)
	s.wantStanding(sim.Ada, wholeCopy)
	s.Merchant().Open("/dashboard/grants/"+sub.grant().ID).
		See("This copy lacks parts of your template", "In “Sample Planner”: button blocks")
	if kept := s.Count("linked_accounts WHERE sealed IS NOT NULL"); kept != 0 {
		t.Error("the customer's token was kept")
	}

	s.reconcile()
	sub.become("cancelled").become("active").want(domain.GrantDelivered)
	s.wantStanding(sim.Ada, wholeCopy)
}

func TestAGrantGetsFiveCopiesADay(t *testing.T) {
	s := openShop(t, domain.TypeNotion)
	sub, other := s.subscribe(s.usual()).accept(sim.Ada), s.subscribe(s.usual())
	s.Exec("INSERT INTO quota_uses SELECT q.* FROM quota_uses q, generate_series(1, 3)")
	sub.accept(sim.Ada)
	s.Customer(apptest.Buyer).Open(sub.portalPath() + "/connect").Is(http.StatusTooManyRequests).
		See("enough copies for today")
	other.accept(sim.Ben)
	s.Advance(25 * time.Hour)
	sub.accept(sim.Ada)
}

func TestLongTemplateKeepsItsOrderAndOneRefusedBlockCostsOnlyItself(t *testing.T) {
	s := openShop(t, domain.TypeNotion)
	s.edge.Do(func() { s.Notion.MaxUpload = 1 })
	want := ""
	for i := range 230 {
		line := fmt.Sprint("Line ", i)
		if i == 3 {
			s.Notion.Extend("code", line, sim.JSON{"language": "retired"})
			want += "  paragraph [Something here could not be copied: code]\n"
			continue
		}
		if i == 200 {
			line = strings.Repeat("long 🙂", 900)
		}
		s.Notion.Extend("paragraph", line, nil)
		want += "  paragraph " + line + "\n"
	}
	s.subscribe(s.usual()).accept(sim.Ada)
	s.retryUntilInStep()
	if got := s.standing(sim.Ada); !strings.Contains(got, want) || !strings.Contains(got, "a file that is too large") {
		t.Fatalf("the copy is:\n%s", got)
	}
}

func TestUnsharedTemplateFailsAndIsDeliveredOnceSharedAgain(t *testing.T) {
	s := openShop(t, domain.TypeNotion)
	sub := s.subscribe(s.usual())
	s.Notion.Share(false)
	sub.accept(sim.Ada).want(domain.GrantFailed, "merchant")
	s.Notion.Share(true)
	s.Must(s.driver.Install(t.Context(), s.kind, sim.Seller))
	s.Drain()
	s.retryUntilInStep()
	s.wantStanding(sim.Ada, wholeCopy)
}

func TestGatedLinksNeedNoConnectionAndStopWhenRevoked(t *testing.T) {
	s := newShop(t, domain.TypeNotion)
	for _, c := range []struct {
		kind               domain.IntegrationType
		field, value, want string
	}{
		{domain.TypeFramer, "framer_template_id", "abc123", s.Site.URL + "/remix/abc123"},
		{domain.TypeFramer, "framer_template_id", "https://framer.link/sample", "https://framer.link/sample"},
		{domain.TypeFigma, "figma_file_id", "SampleKey", s.Site.URL + "/file/SampleKey"},
		{domain.TypeFigma, "figma_file_id", "https://www.figma.com/design/SampleKey/Kit?node-id=1",
			"https://www.figma.com/design/SampleKey/Kit?node-id=1"},
		{domain.TypeNotion, "duplicate_url", "https://sample.notion.site/Planner",
			"https://sample.notion.site/Planner"},
	} {
		s.kind = c.kind
		config := fmt.Sprintf(`{%q: %q}`, c.field, c.value)
		sub, other := s.subscribe(config), s.subscribeAs("ben@example.com", config)
		link := s.Call("GET", "/grants/"+sub.want(domain.GrantDelivered).ID, nil).String("access_url")
		if got := s.CallWith("", "GET", link, nil).Want(http.StatusSeeOther).Header.Get("Location"); got != c.want {
			t.Errorf("%s leads to %s, want %s", config, got, c.want)
		}
		if mail := s.LastMail(); !strings.Contains(mail.Text, other.grant().AccessURL) ||
			strings.Contains(mail.Text+mail.HTML, c.want) {
			t.Errorf("the e-mail lacks our link or gives away the target:\n%s", mail.Text)
		}
		sub.become("cancelled")
		s.CallWith("", "GET", link, nil).Want(http.StatusGone).WantText("Your subscription was cancelled.")
		s.CallWith("", "GET", link+"x", nil).Want(http.StatusForbidden)
		s.CallWith("", "GET", other.grant().AccessURL, nil).Want(http.StatusSeeOther)

		for _, bad := range []string{"https://example.com/remix/x", "javascript:alert(1)",
			"https://notfigma.com/file/x"} {
			body := apptest.JSON{
				"name": "Bad", "integration_type": c.kind, "integration_config": apptest.JSON{c.field: bad},
			}
			s.Call("POST", "/entitlements", body).Want(http.StatusUnprocessableEntity).WantText(c.field)
		}
	}
}
