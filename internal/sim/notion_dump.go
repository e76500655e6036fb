package sim

import (
	"cmp"
	"encoding/json"
	"net/url"
	"regexp"
	"strings"
)

var anyID = regexp.MustCompile(`0{8}-?0000-?4000-?8000-?\d{12}|p(%3A|:)\d+~`)

// Dump is the newest top-level page of a workspace with all its content, one line for each
// node. The workspace's own ids are spelt as names, so a whole copy reads like its template,
// and any id that is left belongs to another workspace.
func (n *Notion) Dump(who string) string {
	var dump strings.Builder
	var walk func(at *node, depth int)
	walk = func(at *node, depth int) {
		content := with(JSON{}, at.content)
		delete(content, "parent")
		encoded, _ := json.Marshal(content)
		dump.WriteString(strings.Repeat("  ", depth) + at.kind + " " + string(encoded) + "\n")
		for _, child := range append(append([]*node{}, at.views...), at.children...) {
			walk(child, depth+1)
		}
	}
	names := map[string]string{}
	n.Do(func() {
		var newest *node
		for _, at := range n.nodes {
			if at.owner != who {
				continue
			}
			if at.parent == nil && (newest == nil || at.id > newest.id) {
				newest = at
			}
			addNames(names, at)
		}
		if newest != nil {
			walk(newest, 0)
		}
	})
	return anyID.ReplaceAllStringFunc(dump.String(), func(id string) string { return cmp.Or(names[id], id) })
}

// addNames names a node, and the properties of a data source, under each spelling of their ids.
func addNames(names map[string]string, at *node) {
	names[at.id] = "<" + cmp.Or(titleOf(at), text(at.content["name"])) + ">"
	names[strings.ReplaceAll(at.id, "-", "")] = names[at.id]
	if at.kind != kindSource {
		return
	}
	for name := range schemaOf(at) {
		id := text(objectAt(schemaOf(at), name)["id"])
		decoded, _ := url.PathUnescape(id)
		names[id] = "<" + name + ">"
		names[decoded] = names[id]
	}
}
