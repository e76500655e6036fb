package notion

import (
	"cmp"
	"context"
	"slices"
	"strings"
)

// uncopyableBlocks are the types that the API can read but cannot create. A block that
// the integration may not read has no type.
var uncopyableBlocks = []string{"", "unsupported", "meeting_notes", "transcription"}

// draft is a block ready to be sent.
type draft struct {
	block object
	// inside holds the tasks that copy its children, without their ids.
	inside []task
	// dangling is set when the block refers to a page that has no copy yet.
	dangling bool
	// costly is set when preparing the block took extra API calls. Such a block ends a batch.
	costly bool
}

func blockOf(kind string, content object) object { return object{"type": kind, kind: content} }

// placeholder replaces something that could not be copied, so that the customer sees what is missing.
func placeholder(what string) object {
	note := plain("[Something here could not be copied: " + what + "]")
	return blockOf("paragraph", object{"rich_text": []object{note}, "color": "gray"})
}

// draft prepares one of the blocks of t, in the form that t.Fallback asks for.
func (c *copier) draft(ctx context.Context, t task, source object) (d draft, err error) {
	c.lose(blockLoss(source))
	kind := source.text("type")
	if slices.Contains(uncopyableBlocks, kind) {
		return draft{block: placeholder(spoken(cmp.Or(source.content().text("block_type"), kind, "a block")))}, nil
	}
	if source["has_children"] == true && !isChild(source) {
		d.inside = []task{{Kind: taskBlocks}}
	}
	if t.Fallback >= fallbackNote {
		// A note can hold the block's children, except for the rows of a table.
		d.block = placeholder(spoken(kind))
		if kind == "table" {
			d.inside = nil
		}
		return d, nil
	}
	kind, content, err := c.convertWithIcon(ctx, t, source, &d.dangling)
	if err != nil {
		return d, err
	}
	d.block = blockOf(kind, content)
	switch {
	case content.text("type") == "file":
		id, problem, err := c.upload(ctx, content.at("file").text("url"))
		if id == "" {
			return draft{block: placeholder(problem), costly: true}, err
		}
		delete(content, "file")
		content["type"] = "file_upload"
		content["file_upload"] = object{"id": id}
		d.costly = true
	case kind == "table" || kind == "column_list" || kind == "tab":
		d.costly = true
		err = c.addFirstChildren(ctx, t, source, &d)
	}
	return d, err
}

// addFirstChildren fills a block that cannot be created empty. A table starts with its
// first row, a tab block with its labels, and each column with a filler block.
func (c *copier) addFirstChildren(ctx context.Context, t task, source object, d *draft) error {
	found, err := c.from.children(ctx, source.text("id"), "")
	if err != nil {
		return err
	}
	sources := found.Results
	if source.text("type") == "table" {
		sources = sources[:min(1, len(sources))]
	}
	children := []object{}
	dangling := false
	for _, child := range sources {
		kind, content, err := c.convertWithIcon(ctx, t, child, &dangling)
		if err != nil {
			return err
		}
		if kind == "column" {
			content["children"] = []object{blockOf("paragraph", object{"rich_text": []object{}})}
		}
		children = append(children, blockOf(kind, content))
	}
	d.block.content()["children"] = children
	switch source.text("type") {
	case "column_list":
		d.inside = []task{{Kind: taskColumns}}
	case "tab":
		d.inside = []task{{Kind: taskPairs}}
	case "table":
		d.inside = []task{{Kind: taskBlocks, Skip: 1, Made: 1}}
		if dangling {
			d.inside = slices.Insert(d.inside, 0, task{Kind: taskPairs})
		}
	}
	return nil
}

// convertWithIcon is [copier.convert], with the icon copied. After a refusal it drops the icon and the links.
func (c *copier) convertWithIcon(
	ctx context.Context, t task, source object, dangling *bool,
) (kind string, content object, err error) {
	kind, content = c.convert(source, dangling)
	icon := content.at("icon")
	delete(content, "icon")
	if t.Fallback == fallbackBare {
		dropLinks(content)
		return kind, content, nil
	}
	icon, err = c.asset(ctx, icon)
	if icon != nil {
		content["icon"] = icon
	}
	return kind, content, err
}

func dropLinks(content object) {
	cells, _ := content["cells"].([][]object)
	for _, piece := range slices.Concat(slices.Concat(cells...), content.list("rich_text"), content.list("caption")) {
		delete(piece.at("text"), "link")
	}
}

// convert turns a block as it is read into one that can be written.
func (c *copier) convert(source object, dangling *bool) (kind string, content object) {
	kind = source.text("type")
	content = object{}
	for key, value := range source.content() {
		switch {
		case value == nil || key == "list_start_index" || key == "list_format":
		case key == "rich_text" || key == "caption":
			content[key] = c.richText(source.content().list(key), dangling)
		case key == "url":
			content[key] = c.link(source.content().text(key), dangling)
		case key == "external" && linkedPageID(asObject(value).text("url")) != "":
			content[key] = object{"url": c.link(asObject(value).text("url"), dangling)}
		case key == "cells":
			rows, _ := value.([]any)
			cells := make([][]object, len(rows))
			for i, cell := range rows {
				cells[i] = c.richText(object{"cell": cell}.list("cell"), dangling)
			}
			content[key] = cells
		default:
			content[key] = value
		}
	}
	switch kind {
	case "link_to_page":
		// Write it as a mention, which unlike this block can be changed later to point at the copy.
		target := strings.TrimSuffix(content.text("type"), "_id")
		id := content.text(content.text("type"))
		return "paragraph", c.mention(target, id, "[A link to a page outside the template]", dangling)
	case "child_page", "child_database":
		// The page itself is somewhere else in the copy.
		target := strings.TrimPrefix(kind, "child_")
		return "paragraph", c.mention(target, source.text("id"), content.text("title"), dangling)
	case "link_preview":
		return "bookmark", content
	case "template":
		return "toggle", content
	case "synced_block":
		// The customer may have no access to the original, so each copy becomes an original.
		return kind, object{"synced_from": nil}
	}
	return kind, content
}

// mention returns a paragraph's content that leads to the copy of a page or database, or else shows text.
func (c *copier) mention(kind, id, text string, dangling *bool) object {
	if kind == "comment" {
		kind = "page"
	}
	piece := object{"type": "mention", "plain_text": text, "mention": object{"type": kind, kind: object{"id": id}}}
	return object{"rich_text": c.richText([]object{piece}, dangling)}
}

// syncedOriginal returns the id of the block whose content a synced block shows, or "" for any other block.
func syncedOriginal(block object) string {
	if block.text("type") != "synced_block" {
		return ""
	}
	return cmp.Or(block.content().at("synced_from").text("block_id"), block.text("id"))
}
