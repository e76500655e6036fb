package sim

import (
	"fmt"
	"strings"
)

func rich(content string) []any {
	return []any{
		JSON{
			"type":        "text",
			"text":        JSON{"content": content, "link": nil},
			"plain_text":  content,
			"annotations": JSON{"bold": false},
		},
	}
}

func property(kind string, value any) JSON { return JSON{"type": kind, kind: value} }

// seed writes the seller's template, which has one of each thing that makes a copy hard.
func (n *Notion) seed() {
	add := func(parent *node, kind string, content JSON) *node { return n.add(Seller, parent, kind, content) }
	addText := func(parent *node, kind, content string) *node {
		return add(parent, kind, JSON{"rich_text": rich(content), "color": "default"})
	}
	page := func(parent *node, title string) *node {
		return add(parent, kindPage, JSON{"properties": JSON{"title": property("title", rich(title))}})
	}
	root := page(nil, "Sample Planner")
	n.Template = root.id
	root.content["icon"] = property("emoji", "🗓️")

	link := add(root, "link_to_page", nil)
	addText(addText(addText(root, "toggle", "Start here"), "bulleted_list_item", "Level two"), "to_do", "Level three")
	columns := add(root, "column_list", JSON{})
	addText(add(columns, "column", JSON{}), "paragraph", "Left")
	right := add(columns, "column", JSON{})
	addText(right, "paragraph", "Right")
	page(right, "Tucked away")
	table := add(root, "table", JSON{"table_width": 1})
	add(table, "table_row", JSON{"cells": []any{rich("Day")}})
	add(table, "table_row", JSON{"cells": []any{rich("Monday")}})
	n.files["sample"] = []byte("sample picture")
	add(root, "image", with(property("file", JSON{"url": n.URL + "/files/sample/cover.png"}), JSON{"caption": []any{}}))
	add(root, "unsupported", JSON{"block_type": "button"})

	guide := page(root, "Guide")
	link.content = property("page_id", guide.id)
	addText(guide, "heading_1", "How to plan")

	database := add(root, kindDatabase, JSON{"title": rich("Tasks"), "is_inline": true})
	source := add(database, kindSource, JSON{"title": rich("Tasks"), "properties": JSON{}})
	n.setProperty(source, "Name", property("title", JSON{}))
	n.setProperty(source, "Stage", property("status", JSON{"options": []any{JSON{"name": "Doing", "color": "blue"}}}))
	n.setProperty(source, "Parent", property("relation", JSON{"data_source_id": source.id, "single_property": JSON{}}))
	add(database, kindView, JSON{"name": "All tasks", "type": "table", "data_source_id": source.id})
	row := add(source, kindPage, JSON{"properties": JSON{
		"Name":   property("title", rich("First task")),
		"Stage":  property("status", JSON{"id": "a", "name": "Doing"}),
		"Parent": property("relation", []any{}),
	}})
	addText(row, "paragraph", "Notes of the task")
}

// Extend adds a block to the end of the template.
func (n *Notion) Extend(kind, content string, fields JSON) {
	n.Do(func() { n.add(Seller, n.nodes[n.Template], kind, with(JSON{"rich_text": rich(content)}, fields)) })
}

// Add puts a block, page, database, data source or view into the seller's workspace, and
// returns its id. parent is "" for the top level. content is as the API would return it.
// A data source starts without properties.
func (n *Notion) Add(parent, kind string, content JSON) (id string) {
	n.Do(func() {
		made := n.add(Seller, n.nodes[parent], kind, content)
		id = made.id
		if kind == kindSource {
			content["properties"] = JSON{}
		}
	})
	return id
}

// AddProperty gives a data source a property, written as in a request, and returns its id.
func (n *Notion) AddProperty(source, name string, config JSON) (id string) {
	n.Do(func() {
		n.setProperty(n.nodes[source], name, objectAt(withTypeFields(JSON{name: config}), name))
		id = text(config["id"])
	})
	return id
}

// SetValues changes a row's values, written as in a request.
func (n *Notion) SetValues(row string, values JSON) {
	n.Do(func() {
		schema := objectAt(n.nodes[row].parent.content, "properties")
		for name := range withTypeFields(values) {
			objectAt(values, name)["id"] = objectAt(schema, name)["id"]
		}
		with(objectAt(n.nodes[row].content, "properties"), values)
	})
}

// Host stores a file in the seller's workspace, and returns its link.
func (n *Notion) Host(name string, content []byte) string {
	n.Do(func() { n.files[name] = content })
	return n.URL + "/files/" + name + "/" + name
}

// Hide takes one page or block away from the integration.
func (n *Notion) Hide(id string) { n.Do(func() { n.nodes[id].owner = "" }) }

// Trash moves all of a person's pages to the trash.
func (n *Notion) Trash(who string) {
	n.Do(func() {
		for _, root := range n.roots {
			root.inTrash = root.inTrash || root.owner == who
		}
	})
}

// Share gives the integration the template, or takes it away.
func (n *Notion) Share(shared bool) {
	n.Do(func() {
		n.nodes[n.Template].owner = Seller
		if !shared {
			n.nodes[n.Template].owner = ""
		}
	})
}

func titleOf(at *node) string {
	title := listAt(at.content, "title")
	for name := range objectAt(at.content, "properties") {
		title = append(title, listAt(objectAt(at.content["properties"], name), "title")...)
	}
	return textOf(title, nil)
}

// textOf spells a mention as @ and the page's title, if nodes is given.
func textOf(pieces []any, nodes map[string]*node) (joined string) {
	for _, piece := range pieces {
		joined += text(objectAt(piece, "text")["content"])
		if page := nodes[text(objectAt(objectAt(piece, "mention"), "page")["id"])]; page != nil {
			joined += "@" + titleOf(page)
		}
	}
	return joined
}

// Outline is a workspace as indented lines of a kind and its text.
func (n *Notion) Outline(who string) string {
	var outline strings.Builder
	var walk func(at *node, depth int)
	walk = func(at *node, depth int) {
		content := titleOf(at) + textOf(listAt(at.content, "rich_text"), n.nodes) +
			string(n.files[text(objectAt(at.content, "file_upload")["id"])])
		for _, cell := range listAt(at.content, "cells") {
			content += textOf(cell.([]any), n.nodes)
		}
		if stage := objectAt(objectAt(at.content["properties"], "Stage"), "status")["name"]; stage != nil {
			content += fmt.Sprintf(" (%s)", stage)
		}
		outline.WriteString(strings.Repeat("  ", depth) + strings.TrimSpace(at.kind+" "+content) + "\n")
		for _, child := range at.children {
			walk(child, depth+1)
		}
	}
	n.Do(func() {
		for _, root := range n.roots {
			if root.owner == who {
				walk(root, 0)
			}
		}
	})
	return outline.String()
}
