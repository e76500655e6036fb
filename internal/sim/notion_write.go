package sim

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"unicode/utf16"
)

var creatable = strings.Fields(`paragraph heading_1 heading_2 heading_3 heading_4 bulleted_list_item
	numbered_list_item quote to_do toggle callout code equation divider breadcrumb table_of_contents tab table
	table_row column_list column embed bookmark image video pdf file audio link_to_page synced_block`)

func objectAt(value any, key string) JSON {
	object, _ := value.(JSON)
	inner, _ := object[key].(JSON)
	return inner
}

func listAt(object JSON, key string) []any {
	list, _ := object[key].([]any)
	return list
}

// check finds what Notion refuses anywhere in a request: a value over its limit,
// a link to a hosted file, an unsent upload, or an id of another workspace.
func (n *Notion) check(value any, owner string) (problem string) {
	var inside []any
	switch value := value.(type) {
	case string:
		if len(utf16.Encode([]rune(value))) > 2000 {
			return "Text is at most 2000 characters."
		}
		if at := n.nodes[value]; at != nil && at.owner != owner {
			return "Could not find " + value + "."
		}
	case []any:
		inside = value
		if len(value) > 100 {
			return "An array has at most 100 elements."
		}
	case JSON:
		if value["type"] == "file" && objectAt(value, "file")["url"] != nil {
			return "A hosted file cannot be written as a link."
		}
		if upload := objectAt(value, "file_upload"); upload != nil && n.files[text(upload["id"])] == nil {
			return "The upload has not been sent."
		}
		if strings.HasPrefix(text(objectAt(value, "external")["url"]), "data:") {
			return "Invalid image url."
		}
		if link := objectAt(value, "link"); link != nil && !strings.Contains(text(link["url"]), ":") {
			return "Invalid URL for link."
		}
		if emoji := text(value["emoji"]); emoji != "" && emoji[0] < 0x80 {
			return "That emoji is not one of those allowed."
		}
		for _, item := range value {
			inside = append(inside, item)
		}
	}
	for _, item := range inside {
		if problem := n.check(item, owner); problem != "" {
			return problem
		}
	}
	return ""
}

func checkBlocks(blocks []any, depth int) (problem string) {
	for _, item := range blocks {
		block, _ := item.(JSON)
		kind := text(block["type"])
		children := listAt(objectAt(block, kind), "children")
		switch {
		case !slices.Contains(creatable, kind):
			return "A block of the type " + kind + " cannot be created."
		case depth > 2 || (kind == "column_list" && (depth > 0 || len(children) < 2)):
			return "The blocks are nested wrongly."
		case (kind == "table" || kind == "column" || kind == "tab") && len(children) == 0:
			return "A " + kind + " needs children."
		case kind == "code" && objectAt(block, kind)["language"] == "retired":
			return "That language is not one of those allowed."
		}
		problem = checkBlocks(children, depth+1)
		if problem != "" {
			break
		}
	}
	return problem
}

func (n *Notion) addBlocks(parent *node, blocks []any) (made []JSON) {
	for _, item := range blocks {
		kind := text(item.(JSON)["type"])
		content := objectAt(item, kind)
		children := listAt(content, "children")
		delete(content, "children")
		block := n.add(parent.owner, parent, kind, content)
		n.addBlocks(block, children)
		made = append(made, n.block(block))
	}
	return made
}

func (n *Notion) appendBlocks(r request, at *node) (int, any) {
	for _, block := range listAt(r.body, "children") {
		if at.kind == "table" && objectAt(block, "table_row") == nil {
			return invalid("A table holds only rows.")
		}
	}
	if problem := checkBlocks(listAt(r.body, "children"), 0); problem != "" {
		return invalid(problem)
	}
	return http.StatusOK, JSON{"object": "list", "results": n.addBlocks(at, listAt(r.body, "children"))}
}

func (n *Notion) updateBlock(r request, at *node) (int, any) {
	if objectAt(r.body, at.kind) == nil {
		return invalid("The block is of another type.")
	}
	with(at.content, objectAt(r.body, at.kind))
	return http.StatusOK, n.block(at)
}

// parentOf takes the parent out of a request, and returns it if it is of that kind.
func (n *Notion) parentOf(r request, key, kind string) *node {
	if parent := n.nodes[text(objectAt(r.body, "parent")[key])]; parent != nil && parent.kind == kind {
		delete(r.body, "parent")
		return parent
	}
	return nil
}

// withTypeFields gives each property the type field that responses have.
func withTypeFields(properties JSON) JSON {
	for _, value := range properties {
		property, _ := value.(JSON)
		for kind := range with(JSON{}, property) {
			if !slices.Contains([]string{"type", "id", "name", "description"}, kind) {
				property["type"] = kind
			}
		}
	}
	return properties
}

func (n *Notion) createPage(r request, _ *node) (int, any) {
	properties := withTypeFields(objectAt(r.body, "properties"))
	parent := cmp.Or(n.parentOf(r, "page_id", kindPage), n.parentOf(r, "data_source_id", kindSource))
	switch {
	case parent == nil && objectAt(r.body, "parent")["workspace"] != true:
		return invalid("The parent must be a page, a data source or the workspace.")
	case parent.isInTrash():
		return invalid(trashMessage)
	case parent != nil && parent.kind == kindSource:
		if problem := n.checkValues(parent, properties); problem != "" {
			return invalid(problem)
		}
	}
	return http.StatusOK, n.object(n.add(n.bearer(r).who, parent, kindPage, r.body))
}

func (n *Notion) updatePage(r request, at *node) (int, any) {
	if values := withTypeFields(objectAt(r.body, "properties")); values != nil {
		if problem := n.checkValues(at.parent, values); problem != "" {
			return invalid(problem)
		}
		r.body["properties"] = with(objectAt(at.content, "properties"), values)
	}
	with(at.content, r.body)
	return http.StatusOK, n.object(at)
}
