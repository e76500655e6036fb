package notion

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
)

// maxRequest keeps a request under Notion's 500 KB.
const maxRequest = 400 << 10

func (c *copier) copyBlocks(ctx context.Context, t *task) (done bool, err error) {
	if c.Blocks >= maxBlocks {
		c.lose(lostOverBlocks)
		return true, nil
	}
	if t.Depth > maxDepth {
		c.lose(lostOverDepth)
		return true, nil
	}
	rest, err := c.next(ctx, t, c.from.children)
	switch {
	case isRefusal(err) && t.From != c.Template:
		c.loseTo(err, lostUnreadable)
		_, err = c.appendOnce(ctx, *t, []draft{{block: placeholder("content that was not available")}})
		return true, err
	case err != nil:
		return false, err
	case len(rest) == 0 && t.Filler != "" && t.Made > 1:
		return true, c.to.discard(ctx, "/blocks/"+t.Filler)
	case len(rest) == 0:
		return true, nil
	case c.isCreatedInPlace(*t, rest[0]):
		return false, c.copyChildInPlace(ctx, t, rest[0])
	}
	return false, c.appendBatch(ctx, t, rest)
}

// isCreatedInPlace reports whether a block is a page or database to create at this position.
// Any other page or database gets a link here. So each is copied once, even in a cycle.
func (c *copier) isCreatedInPlace(t task, block object) bool {
	return isChild(block) && t.To == t.Page && c.Copies[block.text("id")] == "" && t.Fallback < fallbackNote
}

// appendBatch copies the next blocks. After a refusal it changes t, so that the next step tries less.
func (c *copier) appendBatch(ctx context.Context, t *task, rest []object) error {
	drafts, err := c.batch(ctx, *t, rest)
	var made []object
	if err == nil {
		made, err = c.appendOnce(ctx, *t, drafts)
	}
	switch {
	case isRefusal(err) && len(drafts) > 1:
		t.Singly = true
		return nil
	case isRefusal(err) && t.Fallback < fallbackNote:
		t.fallBack(err)
		return nil
	case isRefusal(err) && t.From != c.Template:
		// Some blocks, such as a table, cannot hold a note.
		c.loseBecause(t.Refusal, blockName(rest[0]))
		t.nextItem(1)
		return nil
	case err != nil:
		return err
	}
	if t.Fallback == fallbackBare {
		c.loseBecause(t.Refusal, "the icon or links of "+blockName(rest[0]))
	}
	if t.Fallback == fallbackNote {
		c.loseBecause(t.Refusal, blockName(rest[0]))
	}
	made = made[:min(len(made), len(drafts))]
	for i, block := range made {
		if block.text("type") == drafts[i].block.text("type") {
			c.planInside(*t, rest[i], block.text("id"), drafts[i])
		}
	}
	t.Singly = t.Singly && t.Fallback == fallbackNone
	t.nextItem(len(made))
	t.Made += len(made)
	c.Blocks += len(made)
	return nil
}

func blockName(block object) string {
	if isChild(block) {
		return quote(block.content().text("title"))
	}
	return "one " + spoken(block.text("type")) + " block"
}

// planInside adds the tasks that follow from the new block id.
func (c *copier) planInside(t task, source object, id string, d draft) {
	from := source.text("id")
	if isChild(source) && t.To != t.Page && c.Copies[from] == "" {
		c.lose(lostPosition)
		c.Tasks = append(c.Tasks, t.inside(taskHoist, from, ""))
	}
	if d.dangling {
		c.Later = append(c.Later, task{Kind: taskRelink, From: from, To: id, Title: t.Title})
	}
	if original := syncedOriginal(source); original != "" {
		if slices.Contains(t.Synced, original) {
			// The block shows itself.
			return
		}
		t.Synced = append(slices.Clone(t.Synced), original)
	}
	for _, planned := range d.inside {
		inside := t.inside(planned.Kind, from, id)
		inside.Skip = planned.Skip
		inside.Made = planned.Made
		c.Tasks = append(c.Tasks, inside)
	}
}

// batch drafts as many of the blocks as fit in one request, and at least one.
func (c *copier) batch(ctx context.Context, t task, blocks []object) (drafts []draft, err error) {
	size := 0
	for _, block := range blocks {
		if c.isCreatedInPlace(t, block) {
			break
		}
		d, err := c.draft(ctx, t, block)
		if isRefusal(err) && len(drafts) > 0 {
			break
		}
		if err != nil {
			return nil, err
		}
		encoded, _ := json.Marshal(d.block)
		size += len(encoded)
		if size > maxRequest && len(drafts) > 0 {
			break
		}
		drafts = append(drafts, d)
		if t.Singly || t.Fallback > fallbackNone || d.costly {
			break
		}
	}
	return drafts, nil
}

func (c *copier) appendOnce(ctx context.Context, t task, drafts []draft) ([]object, error) {
	blocks := make([]object, len(drafts))
	for i, d := range drafts {
		blocks[i] = d.block
	}
	return c.writeOnce(ctx, func() ([]object, error) {
		found, err := lister(c.to.children).all(ctx, t.To)
		return found[min(t.Made, len(found)):], err
	}, func() ([]object, error) {
		var made page
		err := c.to.do(ctx, http.MethodPatch, "/blocks/"+t.To+"/children", object{"children": blocks}, &made)
		if err == nil && len(made.Results) != len(blocks) {
			err = fmt.Errorf("notion made %d blocks of %d", len(made.Results), len(blocks))
			err = c.reviewFailure(ctx, "Adding blocks", err)
		}
		return made.Results, err
	})
}

// pairs returns the first children of a block and of its copy, as many of each.
func (c *copier) pairs(ctx context.Context, t task) (sources, copies []object, err error) {
	from, err := c.from.children(ctx, t.From, "")
	if err != nil {
		return nil, nil, err
	}
	to, err := c.to.children(ctx, t.To, "")
	count := min(len(from.Results), len(to.Results))
	return from.Results[:count], to.Results[:count], err
}

func (c *copier) planPairs(ctx context.Context, t task) error {
	sources, copies, err := c.pairs(ctx, t)
	for i, source := range sources {
		d := draft{dangling: refersToPages(source)}
		if source["has_children"] == true {
			d.inside = []task{{Kind: taskBlocks}}
		}
		c.planInside(t, source, copies[i].text("id"), d)
	}
	return err
}

// refersToPages reports whether a block mentions or links to any Notion page.
func refersToPages(block object) (refers bool) {
	withoutCopies := &copier{}
	withoutCopies.convert(block, &refers)
	return refers
}

func (c *copier) planColumns(ctx context.Context, t task) error {
	sources, copies, err := c.pairs(ctx, t)
	if err != nil {
		return err
	}
	for i, source := range sources {
		column := t.inside(taskBlocks, source.text("id"), copies[i].text("id"))
		column.Made = 1
		inside, err := c.to.children(ctx, column.To, "")
		if err != nil {
			return err
		}
		if len(inside.Results) > 0 {
			column.Filler = inside.Results[0].text("id")
		}
		c.Tasks = append(c.Tasks, column)
	}
	return nil
}

// relink points a block's mentions and links at the copies of pages that were made after it.
func (c *copier) relink(ctx context.Context, t task) error {
	source, err := c.from.get(ctx, "/blocks/"+t.From)
	if err != nil {
		return err
	}
	kind, content := c.convert(source, new(bool))
	change := object{}
	for _, key := range []string{"rich_text", "caption", "cells", "url", "external"} {
		if content[key] != nil {
			change[key] = content[key]
		}
	}
	err = c.to.update(ctx, "/blocks/"+t.To, object{kind: change})
	if isRefusal(err) {
		c.loseTo(err, "the links of "+blockName(source))
		return nil
	}
	return err
}

// copyChildInPlace creates the page or database that is next in t.
func (c *copier) copyChildInPlace(ctx context.Context, t *task, block object) error {
	err := c.copyChild(ctx, *t, block)
	if errors.Is(err, errLinkedView) {
		// Its data source may have no copy yet, so a note holds its place until the views are made.
		var made []object
		made, err = c.appendOnce(ctx, *t, []draft{{block: placeholder("a linked view of a database")}})
		if err == nil {
			c.planLinkedView(*t, block, made[0].text("id"))
		}
	}
	switch {
	case isRefusal(err):
		t.fallBack(err)
	case errors.Is(err, errOverPages):
		c.lose(lostOverPages)
		t.nextItem(1)
	case err != nil:
		return err
	default:
		t.nextItem(1)
		t.Made++
	}
	return nil
}
