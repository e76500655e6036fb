package notion_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/sim"
)

// addCycle adds a synced block that holds a page, which shows a copy of that block.
func (w *workshop) addCycle() {
	original := w.add(w.root, "synced_block", `{"synced_from": null}`)
	w.line(original, "paragraph", "Menu")
	w.add(w.page(original, "Inner"), "synced_block", `{"synced_from": {"block_id": %q}}`, original)
}

const copiedCycle = `  synced_block
    paragraph Menu
    paragraph @Inner
  child_page Inner
    synced_block
      paragraph Menu
      paragraph @Inner
`

// addRelatedDatabases adds two databases that use each other in every way, and a linked view before them.
func (w *workshop) addRelatedDatabases() {
	linkedView := w.add(w.root, "child_database", `{}`)
	w.line(w.root, "paragraph", "Below the linked view")
	projects := w.database(w.root, "Projects")
	tasks := w.database(w.root, "Tasks")
	hours := tasks.property("Hours", `{"number": {"format": "number"}, "description": "Estimated"}`)
	stage := tasks.property("Stage", `{"status": {"options": [{"name": "Open", "color": "red", "group": "To-do"},
		{"name": "Done", "color": "green", "group": "Complete"}]}}`)
	tasks.property("Guide", `{"url": {}}`)
	project := tasks.property("Project", `{"relation": {"data_source_id": %q, "dual_property": {}}}`, projects.source)
	w.RenameProperty(projects.source, "Related to Tasks (Project)", "Work")
	tasks.property("Parent", `{"relation": {"data_source_id": %q, "dual_property": {}}}`, tasks.source)
	w.RenameProperty(tasks.source, "Related to Tasks (Parent)", "Children")
	// Each of these needs the one before it, which comes later in the copy's order.
	tasks.property("Cost", `{"formula": {"expression": "prop(\"Hours\") * 50"}}`)
	projects.property("Total", `{"rollup": {"function": "sum", "relation_property_name": "Work",
		"rollup_property_name": "Cost"}}`)
	projects.property("Average", `{"formula": {"expression":
		"prop(\"Total\") / prop(\"Work\").map(current.prop(\"Hours\")).sum()"}}`)

	launch := projects.row("Launch", `{}`)
	var related []string
	for i := range 26 {
		row := tasks.row(fmt.Sprint("Task ", i), `{"Hours": {"number": %d}, "Stage": {"status": {"name": "Done"}}}`, i)
		related = append(related, fmt.Sprintf(`{"id": %q}`, row))
		if i == 0 {
			w.SetValues(row, parse(`{"Project": {"relation": [{"id": %q}]}, "Guide": {"url": %q}}`, launch,
				addressOf(w.root)))
		}
	}
	w.SetValues(launch, parse(`{"Work": {"relation": [%s]}}`, strings.Join(related, ",")))

	projects.view(projects.id, "All", "table", `{}`)
	tasks.view(tasks.id, "Board", "board", `{"sorts": [{"property": %q, "direction": "ascending"}],
		"configuration": {"type": "board", "group_by": {"type": "status", "property_id": %q}}}`, hours, decoded(stage))
	layout := parse(`{"type": "dashboard"}`)
	dashboard := w.Add(tasks.id, "view", sim.JSON{"name": "Overview", "type": "dashboard", "configuration": layout})
	widget := func(name string) string {
		return tasks.view(tasks.id, name, "list", `{"dashboard_view_id": %q}`, dashboard)
	}
	layout["rows"] = parse(`{"rows": [{"widgets": [{"view_id": %q}, {"view_id": %q}]},
		{"widgets": [{"view_id": %q}]}]}`,
		widget("Left"), widget("Right"), widget("Below"))["rows"]
	tasks.view(linkedView, "Of the launch", "list", `{
		"filter": {"and": [{"property": %q, "relation": {"contains": %q}}]},
		"quick_filters": {%q: {"status": {"equals": "Open"}}}}`, project, launch, stage)
	tasks.view(linkedView, "Everything", "table", `{}`)
}

// interruptEveryWrite loses each distinct write twice: first its request, then its reply.
func (w *workshop) interruptEveryWrite() (count func() int) {
	var mu sync.Mutex
	tries := map[string]int{}
	w.Before(func(call sim.Call) sim.Fault {
		if call.Method == http.MethodGet || strings.HasSuffix(call.Path, "/query") || call.Path == "/v1/search" {
			return 0
		}
		mu.Lock()
		defer mu.Unlock()
		key := call.Method + call.Path + string(call.Request)
		tries[key]++
		return map[int]sim.Fault{1: sim.LostRequest, 2: sim.LostReply}[tries[key]]
	})
	return func() int {
		mu.Lock()
		defer mu.Unlock()
		return len(tries)
	}
}

func TestLargeTemplateArrivesWholeAfterEveryWriteIsInterrupted(t *testing.T) {
	w := newWorkshop(t)
	chapters := w.page(w.root, "Chapters")
	var last string
	for i := range 10 {
		last = w.page(chapters, fmt.Sprint("Chapter ", i))
		for j := range 100 {
			w.line(last, "paragraph", fmt.Sprint("Line ", j))
		}
	}
	w.add(w.root, "paragraph", `{"rich_text": %s}`, linked(addressOf(last)))
	w.add(w.root, "bookmark", `{"url": %q, "caption": %s}`, addressOf(last), mention(last))
	table := w.add(w.root, "table", `{"table_width": 1}`)
	w.add(table, "table_row", `{"cells": [%s]}`, mention(last))
	w.add(table, "table_row", `{"cells": [%s]}`, text("Second"))
	tabs := w.add(w.root, "tab", `{}`)
	w.line(w.line(tabs, "paragraph", "First tab"), "to_do", "In the first")
	second := w.add(tabs, "paragraph", `{"rich_text": %s, "icon": {"type": "emoji", "emoji": "📌"}}`, mention(last))
	columns := w.add(second, "column_list", `{}`)
	w.line(w.add(columns, "column", `{"width_ratio": 0.25}`), "quote", "Left")
	w.line(w.add(columns, "column", `{"width_ratio": 0.75}`), "quote", "Right")
	w.addRelatedDatabases()
	w.addCycle()

	req := w.request()
	interrupted := w.interruptEveryWrite()
	w.must(w.grant(req, 1000))
	w.wantSame("synced_block")
	if outline := w.Outline(sim.Ada); !strings.HasSuffix(outline, "Task 25 (Done)\n"+copiedCycle) ||
		strings.Count(outline, "child_page Kit") != 1 {
		t.Errorf("the copy is:\n%s", outline)
	}
	w.wantLosses(w.platform.Losses(req.Receipt), "the position of pages", "syncing")
	if interrupted() < 80 {
		t.Errorf("only %d writes were interrupted", interrupted())
	}
}

func TestCyclesEnd(t *testing.T) {
	w := newWorkshop(t)
	self := w.add(w.root, "synced_block", `{"synced_from": null}`)
	w.add(self, "synced_block", `{"synced_from": {"block_id": %q}}`, self)
	w.addCycle()
	w.wantIn(w.warning(), "syncing")
	w.copy()
	w.wantOutline("child_page Kit\n  synced_block\n    synced_block\n" + copiedCycle)
}

func TestCapsEndACopyAndAreNamed(t *testing.T) {
	for name, c := range map[string]struct{ counts, has, lacks, loss string }{
		"pages":  {`"pages": 4997`, "child_page One", "child_page Two", "after the first 5,000"},
		"blocks": {`"blocks": 99998`, "toggle Level 1\n", "toggle Level 2\n", "after the first 100,000"},
		"depth":  {`"pages": 0`, "toggle Level 49\n", "toggle Level 50\n", "more than 50 levels"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkshop(t)
			rows := w.database(w.root, "Rows")
			rows.row("One", `{}`)
			rows.row("Two", `{}`)
			for parent, i := w.root, 0; i < 52; i++ {
				parent = w.line(parent, "toggle", fmt.Sprint("Level ", i))
			}
			req := w.request()
			req.Receipt = fmt.Appendf(nil, `{"template": %q, "tasks": [{"kind": "root", "from": %[1]q}], %s}`,
				w.root, c.counts)
			w.must(w.grant(req, 1))
			w.wantIn(strings.Join(w.platform.Losses(req.Receipt), "\n"), c.loss)
			if got := w.Outline(sim.Ada); !strings.Contains(got, c.has) || strings.Contains(got, c.lacks) {
				t.Errorf("the copy is:\n%s", got)
			}
		})
	}
}

// failWritesOf makes every call that contains a text answer 502.
func (w *workshop) failWritesOf(content string) {
	w.Before(func(call sim.Call) sim.Fault {
		if strings.Contains(string(call.Request), content) {
			return sim.Outage
		}
		return 0
	})
}

func TestAPartThatKeepsFailingIsLeftOut(t *testing.T) {
	w := newWorkshop(t)
	w.line(w.root, "quote", "Cursed")
	w.line(w.root, "paragraph", "After")
	w.failWritesOf("Cursed")
	req := w.request()
	w.must(w.grant(req, 40))
	w.wantOutline("child_page Kit\n  paragraph [Something here could not be copied: quote]\n  paragraph After\n")
	w.wantLosses(w.platform.Losses(req.Receipt), "one quote block. PATCH /blocks/children failed 12 times in a row")
}

func TestTwoFailingFilesOfOneStepAreBothLeftOut(t *testing.T) {
	w := newWorkshop(t)
	w.add(w.root, "child_page", `{"properties": {"title": {"type": "title", "title": %s}},
		"icon": {"type": "file", "file": {"url": %q}}, "cover": {"type": "file", "file": {"url": %q}}}`,
		text("Pictured"), w.Host("cursed-icon.png", []byte("a")), w.Host("cursed-cover.png", []byte("b")))
	w.failWritesOf("cursed-")
	req := w.request()
	w.must(w.grant(req, 40))
	w.wantLosses(w.platform.Losses(req.Receipt), "cursed-icon.png", "cursed-cover.png")
}

func TestAWriteThatCannotBeConfirmedIsNeverRepeated(t *testing.T) {
	w := newWorkshop(t)
	w.line(w.root, "paragraph", "Once")
	w.line(w.root, "paragraph", "Only")
	isWritten := false
	w.Before(func(call sim.Call) sim.Fault {
		switch {
		case strings.Contains(string(call.Request), "Once"):
			isWritten = true
			return sim.LostReply
		case isWritten && strings.HasSuffix(call.Path, "/children") && !strings.Contains(call.Path, w.root):
			return sim.Outage
		}
		return 0
	})
	req := w.request()
	if code := integration.FailureOf(w.grant(req, 40)).Code; code != "notion_copy_stuck" {
		t.Fatalf("the copy ended with %q", code)
	}
	w.Before(nil)
	w.must(w.grant(req, 1))
	w.wantOutline("child_page Kit\n  paragraph Once\n  paragraph Only\n")
}

func TestAddressesInFilesAndFormulasLeadToTheCopy(t *testing.T) {
	w := newWorkshop(t)
	external := func(id string) string {
		return fmt.Sprintf(`"type": "external", "external": {"url": %q}`, addressOf(id))
	}
	early := w.page(w.root, "Early")
	rows := w.database(early, "Rows")
	target := w.page(w.page(w.root, "Later"), "Target")
	w.add(early, "file", `{%s}`, external(target))
	rows.property("Files", `{"files": {}}`)
	rows.property("Open", `{"formula": {"expression": %q}}`, `link("Open", "`+addressOf(target)+`")`)
	rows.row("One", `{"Files": {"files": [{"name": "Guide", %s}]}}`, external(target))
	w.wantLosses(w.copy())
	if dump := w.Dump(sim.Ada); strings.Count(dump, "https://www.notion.so/<Target>") != 3 {
		t.Errorf("not all three addresses lead to the copy:\n%s", dump)
	}
}

func TestManyFailingPartsStopTheCopyUntilItIsRetried(t *testing.T) {
	w := newWorkshop(t)
	for range 4 {
		w.line(w.root, "quote", "Cursed")
	}
	w.line(w.root, "paragraph", "After")
	w.failWritesOf("Cursed")
	req := w.request()
	failure := integration.FailureOf(w.grant(req, 100))
	if failure.Kind != integration.MerchantMustAct || !strings.Contains(failure.Message, "answered 502") {
		t.Fatalf("the copy ended with %v", failure)
	}
	w.Before(nil)
	w.must(w.grant(req, 1))
	w.wantIn(w.Outline(sim.Ada), "  quote Cursed\n  quote Cursed\n  paragraph After\n")
}

func TestAnOutageLosesNothing(t *testing.T) {
	w := newWorkshop(t)
	w.line(w.root, "paragraph", "Kept")
	req := w.request()
	w.failWritesOf("Kept")
	_ = w.grant(req, 1)
	w.failWritesOf("")
	if kind := integration.FailureOf(w.grant(req, 100)).Kind; kind != integration.RetryLater {
		t.Fatalf("an outage is a failure of the kind %d", kind)
	}
	w.Before(nil)
	w.must(w.grant(req, 1))
	w.wantSame("")
	w.wantLosses(w.platform.Losses(req.Receipt))
}

func TestLosingTheWholeTemplateOrCopyIsNeverDelivered(t *testing.T) {
	for name, c := range map[string]struct {
		act  func(*workshop)
		code string
	}{
		"template unshared": {func(w *workshop) { w.Hide(w.root) }, "notion_template_missing"},
		"template in trash": {func(w *workshop) { w.Trash(sim.Seller) }, "notion_template_missing"},
		"copy in trash":     {func(w *workshop) { w.Trash(sim.Ada) }, "notion_copy_refused"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkshop(t)
			rows := w.database(w.root, "Rows")
			rows.property("Halt", `{"checkbox": {}}`)
			w.Hide(w.page(w.line(w.root, "toggle", "More"), "Hidden"))
			req := w.request()
			w.failWritesOf("Halt")
			_ = w.grant(req, 1)
			w.Before(nil)
			c.act(w)
			if err := w.grant(req, 1); integration.FailureOf(err).Code != c.code {
				t.Errorf("the copy ended with %v", err)
			}
		})
	}
}

func TestEachRefusedPartCostsOnlyItselfAndIsNamed(t *testing.T) {
	w := newWorkshop(t)
	w.Do(func() { w.MaxUpload = 4 })
	const embedded = `{"type": "external", "external": {"url": "data:image/png;base64,AAAA"}}`
	const unknownEmoji = `{"type": "emoji", "emoji": "new"}`
	w.add(w.root, "callout", `{"rich_text": %s, "icon": %s}`, text("Embedded icon"), embedded)
	w.line(w.add(w.root, "toggle", `{"rich_text": %s}`, linked("notes")), "paragraph", "Inside")
	private := w.add(w.page("", "Private"), "synced_block", `{"synced_from": null}`)
	w.line(private, "paragraph", "Secret")
	w.Hide(private)
	w.add(w.root, "synced_block", `{"synced_from": {"block_id": %q}}`, private)
	w.line(w.add(w.root, "unsupported", `{"block_type": "button"}`), "paragraph", "Made by the button")
	for _, file := range []string{"design.fig", "large.pdf"} {
		w.add(w.root, "file", `{"type": "file", "file": {"url": %q}}`, w.Host(file, []byte("content")))
	}
	w.add(w.root, "child_page", `{"properties": {"title": {"type": "title", "title": %s}}, "icon": %s,
		"cover": {"type": "external", "external": {"url": "https://example.com/cover.png"}}}`,
		text("Odd"), unknownEmoji)
	w.Hide(w.page(w.root, "Unshared"))

	rows := w.database(w.root, "Rows")
	options := make([]string, 101)
	for i := range options {
		options[i] = fmt.Sprintf(`{"name": "Option %d"}`, i)
	}
	rows.property("Many", `{"select": {"options": [%s]}}`, strings.Join(options, ","))
	rows.property("Commas", `{"select": {"options": [{"name": "a, b"}]}}`)
	rows.property("Outside", `{"relation": {"data_source_id": %q}}`, w.database(w.page("", "Other"), "Other").source)
	rows.property("Needs outside", `{"formula": {"expression": "prop(\"Outside\").length()"}}`)
	rows.property("Stands alone", `{"formula": {"expression": "now()"}}`)
	rows.row("Row", `{"Many": {"select": {"name": "Option 100"}}, "Commas": {"select": {"name": "a, b"}}}`)

	w.wantIn(w.warning(), "icons and covers", "synced block that is not shared", "button blocks", "design.fig",
		"the options of “Many”", "the relation “Outside”")
	w.wantLosses(w.copy(), "In “Kit”: icons and covers", "the icon or links of one toggle block. Invalid URL",
		"syncing", "content that could not be read. It is not shared", "button blocks",
		"“design.fig”. Provided `filename` has an extension", "“large.pdf”. The file is over", "In “Odd”: the icon.",
		"“Unshared”. It is not shared", "the options of “Many”", "unused options of “Commas”", "In “Row”: “Commas”.",
		"the relation “Outside”", "the formula “Needs outside”")
	w.wantIn(w.Dump(sim.Ada), "Option 99", "Option 100", "now()", "cover.png")
	w.wantOutline(`child_page Kit
  callout Embedded icon
  toggle See
    paragraph Inside
  synced_block
    paragraph [Something here could not be copied: content that was not available]
  paragraph [Something here could not be copied: button]
  paragraph [Something here could not be copied: a file of a type that Notion does not accept from apps]
  paragraph [Something here could not be copied: a file that is too large]
  child_page Odd
  paragraph [Something here could not be copied: child page]
  child_database Rows
    data_source Rows
      child_page Row
`)
}

func TestALossInEveryRowLeavesRoomForOthers(t *testing.T) {
	w := newWorkshop(t)
	rows := w.database(w.root, "Rows")
	rows.view(rows.id, "Survey", "form", `{}`)
	for i := range 51 {
		w.add(rows.row(fmt.Sprint("Row ", i), `{}`), "unsupported", `{"block_type": "button"}`)
	}
	w.wantLosses(w.copy(), "“Row 0”: button", "“Row 1”: button", "“Row 2”: button", "other pages too: button",
		"the questions of form views")
}

func TestASecondCopyInAWorkspaceDropsTheIDPrefix(t *testing.T) {
	w := newWorkshop(t)
	rows := w.database(w.root, "Rows")
	rows.property("ID", `{"unique_id": {"prefix": "TASK"}}`)
	rows.property("Done", `{"checkbox": {}}`)
	rows.view(rows.id, "All", "table", `{}`)
	w.wantLosses(w.copy())
	w.wantSame("")
	w.wantLosses(w.copy(), "the prefix of “ID”. Unique ID prefix is already in use.")
	w.wantIn(w.Dump(sim.Ada), `"unique_id":{}`, `"checkbox":{}`)
}

func TestStatusStaysAStatusIfItsGroupsAreRefused(t *testing.T) {
	w := newWorkshop(t)
	w.Do(func() { w.Contrary = true })
	rows := w.database(w.root, "Rows")
	rows.property("Stage", `{"status": {"options": [{"name": "Done", "group": "Complete"}]}}`)
	rows.row("Row", `{"Stage": {"status": {"name": "Done"}}}`)
	w.wantLosses(w.copy(), "the groups of the status property “Stage”")
	w.wantIn(w.Outline(sim.Ada), "Row (Done)")
}

func TestLinksToTheTemplatesOwnPagesLeadToTheCopy(t *testing.T) {
	w := newWorkshop(t)
	links := w.page(w.root, "Links")
	id := strings.ReplaceAll(w.page(w.page(w.root, "Later"), "Target"), "-", "")
	own := []string{
		"/" + id, "https://www.notion.so/seller/Target-" + id + "?pvs=4#" + strings.Repeat("a", 32),
		"https://seller.notion.site/Target-" + id, "https://app.notion.com/p/" + id,
		"https://www.notion.so/" + strings.Repeat("b", 32) + "?v=1&p=" + id,
	}
	others := []string{"https://example.com/" + id, "https://notnotion.so/" + id, addressOf(strings.Repeat("c", 32))}
	for _, link := range append(append(own, others...), "/"+strings.Repeat("c", 32)) {
		w.add(links, "paragraph", `{"rich_text": %s}`, linked(link))
	}
	w.wantLosses(w.copy(), "In “Links”: links to pages outside the template")
	w.wantIn(w.Dump(sim.Ada), others...)
	if got := strings.Count(w.Dump(sim.Ada), `"https://www.notion.so/<Target>"`); got != len(own) {
		t.Errorf("%d links lead to the copy:\n%s", got, w.Dump(sim.Ada))
	}
}

func TestACopyThatTheFirstReleaseBeganIsFinished(t *testing.T) {
	w := newWorkshop(t)
	link := w.add(w.root, "link_to_page", `{"type": "page_id", "page_id": %q}`, w.root)
	rows := w.database(w.root, "Rows")
	rows.property("Stage", `{"status": {"options": [{"name": "Done"}]}}`)
	rows.property("Parent", `{"relation": {"data_source_id": %q}}`, rows.source)
	first := rows.row("First", `{}`)
	rows.row("Second", `{"Stage": {"status": {"name": "Done"}}, "Parent": {"relation": [{"id": %q}]}}`, first)

	// That release made a status a select, and left out relations. It stopped after writing the first row.
	req := w.request()
	write := func(method, path, body string, args ...any) sim.JSON {
		response, err := integration.Call(t.Context(), integration.Request{
			Method: method, URL: w.URL + "/v1" + path, Body: parse(body, args...),
			Header: map[string]string{"Authorization": "Bearer " + req.Account.Token.Access, "Notion-Version": "1"},
		})
		w.must(err)
		return parse("%s", response.Body)
	}
	firstID := func(list any) any { return list.([]any)[0].(sim.JSON)["id"] }
	root := write("POST", "/pages", `{"parent": {"workspace": true}, "properties": {"title": {"title": %s}}}`,
		text("Kit"))["id"].(string)
	block := firstID(write("PATCH", "/blocks/"+root+"/children",
		`{"children": [{"type": "paragraph", "paragraph": {"rich_text": []}}]}`)["results"])
	made := write("POST", "/databases", `{"parent": {"page_id": %q}, "title": %s,
		"initial_data_source": {"properties": {"Name": {"title": {}}, "Stage": {"select": {}}}}}`, root, text("Rows"))
	source := firstID(made["data_sources"])
	write("POST", "/pages", `{"parent": {"data_source_id": %q}, "properties": {"Name": {"title": %s}}}`,
		source, text("First"))
	req.Receipt = fmt.Appendf(nil, `{"consent": "0001-01-01T00:00:00Z", "template": %q, "url": "https://example.com",
		"writing": true, "tasks": [{"kind": "rows", "from": %q, "to": %q}],
		"relinks": [{"kind": "relink", "from": %q, "to": %q}], "copies": {%[1]q: %[6]q, %[7]q: %[8]q, %[2]q: %[3]q}}`,
		w.root, rows.source, source, link, block, root, rows.id, made["id"])

	w.must(w.grant(req, 1))
	w.wantOutline("child_page Kit\n  paragraph @Kit\n  child_database Rows\n    data_source Rows\n" +
		"      child_page First\n      child_page Second\n")
	w.wantIn(w.Dump(sim.Ada), `"select":{"name":"Done"}`)
	w.wantLosses(w.platform.Losses(req.Receipt), "upgraded during this copy")

	calls := len(w.Calls())
	req.Receipt = fmt.Appendf(nil, `{"consent": "0001-01-01T00:00:00Z", "template": %q, "url": "kept"}`, w.root)
	result, err := w.platform.Grant(t.Context(), req)
	if err != nil || result.URL != "kept" || len(w.Calls()) != calls || w.platform.Losses(req.Receipt) != nil {
		t.Errorf("a finished copy gives %v, %v after %d calls", result, err, len(w.Calls())-calls)
	}
}
