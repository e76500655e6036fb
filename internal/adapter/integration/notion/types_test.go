package notion_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/sim"
)

// The tables hold every type in @notionhq/client 5.26.0. A row without a loss must arrive exactly.

func TestEveryBlockTypeIsCopiedOrNamed(t *testing.T) {
	t.Parallel()
	words := `{"rich_text": ` + text("Words") + `, "color": "blue"}`
	media := `{"type": "external", "external": {"url": "https://example.com/a"}, "caption": ` + text("Caption") + `}`
	address := `{"url": "https://example.com/a"}`
	mentionOf := func(kind, content string) string {
		return fmt.Sprintf(`{"rich_text": [{"type": "mention", "mention": {"type": %q, %[1]q: %s}}]}`, kind, content)
	}
	// Pages, databases, tables, columns and tabs need children. The test of the large template has them.
	t.Run("exact", func(t *testing.T) {
		w := newWorkshop(t)
		for _, c := range []struct{ kinds, content string }{
			{"paragraph heading_1 heading_2 heading_3 heading_4 quote toggle", words},
			{"bulleted_list_item numbered_list_item to_do callout code", words},
			{"image video pdf file audio", media},
			{"embed bookmark", address},
			{"divider breadcrumb table_of_contents", `{}`},
			{"equation", `{"expression": "x"}`},
			{"synced_block", `{"synced_from": null}`},
			{"paragraph", mentionOf("date", `{"start": "2030-01-01"}`)},
			{"paragraph", `{"rich_text": [{"type": "equation", "equation": {"expression": "x"}}]}`},
		} {
			for kind := range strings.FieldsSeq(c.kinds) {
				w.add(w.root, kind, "%s", c.content)
			}
		}
		w.wantLosses(w.copy())
		w.wantSame("")
		if warning := w.warning(); warning != "" {
			t.Error(warning)
		}
	})
	for _, c := range []struct{ kind, content, becomes, loss string }{
		{"link_preview", address, "bookmark", "link previews"},
		{"template", words, "toggle Words", "template buttons"},
		{"meeting_notes", `{}`, "could not be copied: meeting notes", "meeting notes"},
		{"transcription", `{}`, "could not be copied: transcription", "meeting notes"},
		{"unsupported", `{"block_type": "form"}`, "could not be copied: form", "form blocks"},
		{"numbered_list_item", `{"rich_text": [], "list_format": "roman"}`, "numbered_list_item", "numbered lists"},
		{"link_to_page", `{"type": "page_id", "page_id": "other"}`, "A link to a page", "links to pages outside"},
		{"link_to_page", `{"type": "comment_id", "comment_id": "other"}`, "A link to a page", "links to pages outside"},
		{"paragraph", mentionOf("database", `{"id": "other"}`), "paragraph", "links to pages outside"},
		{"paragraph", mentionOf("user", `{"id": "other"}`), "paragraph", "mentions of people"},
		{"paragraph", mentionOf("custom_emoji", `{"id": "other"}`), "paragraph", "custom emoji"},
		{"paragraph", mentionOf("template_mention", `{}`), "paragraph", "placeholders"},
	} {
		t.Run(c.kind, func(t *testing.T) {
			w := newWorkshop(t)
			w.add(w.root, c.kind, "%s", c.content)
			w.wantIn(w.warning(), c.loss)
			w.wantLosses(w.copy(), c.loss)
			w.wantIn(w.Outline(sim.Ada), c.becomes)
		})
	}
}

func TestEveryPropertyTypeIsCopiedOrNamed(t *testing.T) {
	t.Parallel()
	// Relations and rollups need a second database. The test of the large template has them.
	t.Run("exact", func(t *testing.T) {
		w := newWorkshop(t)
		rows := w.database(w.root, "Rows")
		rows.view(rows.id, "All", "table", `{}`)
		row := rows.row("Row", `{}`)
		const options = `{"options": [{"name": "A", "color": "red", "description": "First"}]}`
		for _, c := range []struct{ kind, config, value string }{
			{"rich_text", `{}`, text("Words")},
			{"number", `{"format": "euro"}`, `1.5`},
			{"select", options, `{"name": "A"}`},
			{"multi_select", options, `[{"name": "A"}]`},
			{"status", options, `{"name": "A"}`},
			{"date", `{}`, `{"start": "2030-01-01"}`},
			{"checkbox", `{}`, `true`},
			{"url", `{}`, `"https://example.com"`},
			{"email", `{}`, `"ada@example.com"`},
			{"phone_number", `{}`, `"555"`},
			{"place", `{}`, `{"lat": 1, "lon": 2}`},
			{"files", `{}`, `[{"name": "A", "type": "external", "external": {"url": "https://example.com/a"}}]`},
			{"formula", `{"expression": "prop(\"number\") * 2"}`, ""},
			{"unique_id", `{"prefix": "A"}`, ""},
			{"people", `{}`, ""},
			{"created_by", `{}`, ""},
			{"created_time", `{}`, ""},
			{"last_edited_by", `{}`, ""},
			{"last_edited_time", `{}`, ""},
		} {
			rows.property(c.kind, `{%q: %s}`, c.kind, c.config)
			if c.value != "" {
				w.SetValues(row, parse(`{%q: {%[1]q: %s}}`, c.kind, c.value))
			}
		}
		w.wantLosses(w.copy())
		w.wantSame("")
		if warning := w.warning(); warning != "" {
			t.Error(warning)
		}
	})
	t.Run("lost", func(t *testing.T) {
		w := newWorkshop(t)
		rows := w.database(w.root, "Rows")
		for _, kind := range []string{"button", "verification", "location", "last_visited_time", "people"} {
			rows.property(kind, `{%q: {}}`, kind)
		}
		rows.row("Row", `{"people": {"people": [{"id": "someone"}]}, "button": {"button": {}}}`)
		w.add(rows.id, "data_source", `{"title": %s, "templates": [{"name": "Weekly"}]}`, text("Second"))
		losses := []string{
			"the button property", "the verification property", "the location property",
			"the last visited time property", "the people named in rows", "templates for new rows",
		}
		w.wantIn(w.warning(), losses...)
		w.wantLosses(w.copy(), losses...)
		w.wantIn(w.Outline(sim.Ada), "child_page Row\n    data_source Second")
	})
}

func TestEveryViewTypeIsCopiedOrNamed(t *testing.T) {
	w := newWorkshop(t)
	rows := w.database(w.root, "Rows")
	due := decoded(rows.property("Due", `{"date": {}}`))
	// Dashboards and linked views are in the test of the large template.
	for kind, configuration := range map[string]string{
		"table":    `"properties": [{"property_id": "ID", "width": 90}], "subtasks": {"toggle_column_id": "ID"}`,
		"board":    `"group_by": {"type": "date", "property_id": "ID"}`,
		"list":     `"properties": [{"property_id": "ID", "visible": true}]`,
		"calendar": `"date_property_id": "ID"`,
		"timeline": `"date_property_id": "ID", "end_date_property_id": "ID"`,
		"gallery":  `"cover": {"type": "property", "property_id": "ID"}`,
		"chart":    `"chart_type": "bar", "x_axis": {"type": "date", "property_id": "ID"}`,
		"map":      `"map_by": "ID"`,
		"form":     `"is_form_closed": true`,
	} {
		rows.view(rows.id, kind, kind, `{"configuration": {"type": %q, %s}}`, kind,
			strings.ReplaceAll(configuration, "ID", due))
	}
	w.wantIn(w.warning(), "the questions of form views")
	w.wantLosses(w.copy(), "the questions of form views")
	w.wantSame("")
}

func TestAViewLosesOnlyWhatItCannotHave(t *testing.T) {
	w := newWorkshop(t)
	rows := w.database(w.root, "Rows")
	button := rows.property("Press", `{"button": {}}`)
	rows.view(rows.id, "Cards", "gallery", `{"filter": {"property": %q}, "sorts": [{"property": "Name"}],
		"configuration": {"cover": {"type": "page_content_first"},
		"properties": [{"property_id": %[1]q}, {"property_id": "Name", "property_name": "Name"}]}}`, button)
	outside := w.database(w.page("", "Other"), "Other")
	outside.view(w.add(w.root, "child_database", `{}`), "Elsewhere", "table", `{}`)
	w.wantIn(w.warning(), "a database outside the template")
	w.wantLosses(w.copy(), "the button property", "the filter of the view “Cards”",
		"the view “Elsewhere”. It shows no database of the template.")
	w.wantIn(w.Dump(sim.Ada), `"cover":{"type":"page_content"},"properties":[{"property_id":"<Name>"}]`,
		`"sorts":[{"property":"<Name>"}]`, "could not be copied: a linked view")
}
