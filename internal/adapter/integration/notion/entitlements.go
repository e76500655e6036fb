package notion

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
)

// The most API calls that loading the form may make.
const (
	searchCalls = 3
	scanCalls   = 20
)

// Pick implements [integration.Platform].
func (p *Platform) Pick(
	ctx context.Context, app *integration.App, raw json.RawMessage,
) (picks integration.FormOptions, err error) {
	config := integration.DecodeConfig[Config](raw)
	merchant := p.asMerchant(app)
	var top, nested []integration.Option
	var found page
	for calls := 0; calls == 0 || (calls < searchCalls && found.Next != ""); calls++ {
		found, err = merchant.search(ctx, "", found.Next)
		if err != nil {
			return picks, err
		}
		for _, result := range found.Results {
			option := integration.Option{Value: result.text("id"), Label: cmp.Or(titleOf(result), "Untitled")}
			if option.Value == pageID(config.TemplateID) {
				option.Value = config.TemplateID
			}
			switch result.at("parent").text("type") {
			case "workspace":
				top = append(top, option)
			case "page_id", "block_id":
				nested = append(nested, option)
			}
		}
	}
	options := append(top, nested...)
	if len(options) == 0 {
		picks.Warnings = []string{
			"No page is shared with the integration. Choose your template pages on the Connections page.",
		}
		return picks, nil
	}
	// If there are more pages than we could list, the field stays a text field that takes a link.
	if found.Next == "" {
		picks.Options = map[string][]integration.Option{"notion_template_id": options}
	}
	if config.DuplicateURL != "" {
		return picks, nil
	}
	losses, whole, err := merchant.scan(ctx, pageID(cmp.Or(config.TemplateID, options[0].Value)))
	if len(losses) > 0 {
		picks.Warnings = append(picks.Warnings, "Notion’s API cannot copy all of this template. "+
			"Customers will not get:\n• "+
			strings.Join(losses, "\n• ")+"\nFor an exact copy, use a duplicate link.")
	}
	if !whole && err == nil {
		picks.Warnings = append(picks.Warnings, "This template is large, so only its first part was checked, "+
			"and a copy will take some minutes. "+
			"Buttons, database views, relations and files over 20 MB are never copied.")
	}
	return picks, err
}

// scan lists what a copy would lose, and reports whether it saw the whole template.
func (c client) scan(ctx context.Context, id string) (losses []string, whole bool, err error) {
	lost := map[string]bool{}
	whole = true
	queue := []object{{"id": id, "type": "child_page"}}
	for calls := 0; len(queue) > 0 && calls < scanCalls; calls++ {
		parent := queue[0]
		queue = queue[1:]
		var found page
		if parent.text("type") == "child_database" {
			err = c.scanDatabase(ctx, parent.text("id"), lost)
		} else {
			found, err = c.children(ctx, parent.text("id"), "")
		}
		if err != nil {
			break
		}
		whole = whole && found.Next == ""
		for _, block := range found.Results {
			kind := block.text("type")
			switch {
			case uncopyable[kind] != "":
				lost[uncopyable[kind]] = true
			case kind == "synced_block":
				lost["syncing between synced blocks (their content is copied)"] = true
			case kind == "link_preview":
				lost["link previews (they become bookmarks)"] = true
			case block.content().text("type") == "file":
				lost["any file over 20 MB, or over their own plan’s limit"] = true
			case isChild(block) && parent.text("type") != "child_page":
				lost["the position of pages and databases inside columns or toggles (they move to the end)"] = true
			}
			if block["has_children"] == true || block.text("type") == "child_database" {
				queue = append(queue, block)
			}
		}
	}
	return slices.Sorted(maps.Keys(lost)), whole && len(queue) == 0, err
}

func (c client) scanDatabase(ctx context.Context, id string, lost map[string]bool) error {
	database, err := c.get(ctx, "/databases/"+id)
	if isLinkedView(database, err) {
		lost["linked views of databases"] = true
		return nil
	}
	if err != nil {
		return err
	}
	lost["database views and row templates (each database arrives as a table)"] = true
	source, err := c.get(ctx, "/data_sources/"+database.list("data_sources")[0].text("id"))
	for _, property := range source.at("properties") {
		if kind := asObject(property).text("type"); slices.Contains(lostProperties, kind) {
			lost[kind+" properties"] = true
		} else if kind == "status" {
			lost["the groups of status properties (they become selects)"] = true
		}
	}
	return err
}

// ResolveNames implements [integration.NameResolver].
func (p *Platform) ResolveNames(
	ctx context.Context, app *integration.App, raw json.RawMessage,
) (map[string]string, error) {
	template := integration.DecodeConfig[Config](raw).TemplateID
	if pageID(template) == "" {
		return nil, nil
	}
	found, err := p.asMerchant(app).get(ctx, "/pages/"+pageID(template))
	if err != nil {
		return nil, err
	}
	return map[string]string{template: cmp.Or(titleOf(found), "Untitled")}, nil
}
