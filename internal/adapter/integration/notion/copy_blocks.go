package notion

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/grantline/grantline/internal/adapter/integration"
)

// maxRequest keeps a request under Notion's 500 KB.
const maxRequest = 400 << 10

func (c *copier) copyBlocks(ctx context.Context, t *task) (done bool, err error) {
	rest, err := c.next(ctx, t, c.from.children)
	switch {
	case err != nil:
		return false, err
	case len(rest) == 0:
		if t.Filler != "" && t.Made > 1 {
			// Notion refuses a repeated delete, since the block is then in the trash.
			err := c.to.do(ctx, http.MethodDelete, "/blocks/"+t.Filler, nil, nil)
			if !isInvalid(err) && integration.FailureOf(err) != errCopyGone {
				return true, err
			}
		}
		return true, nil
	case isChild(rest[0]) && t.To != t.Page:
		c.Tasks = append(c.Tasks, task{Kind: taskHoist, From: rest[0].text("id"), Page: t.Page})
		t.Skip++
		return false, nil
	case isChild(rest[0]):
		made, err := c.copyChild(ctx, rest[0], t.Page)
		t.Skip++
		if made {
			t.Made++
		}
		return false, err
	}

	drafts, err := c.batch(ctx, rest, t.Singly)
	if err != nil {
		return false, err
	}
	made, err := c.appendOnce(ctx, *t, drafts)
	if isInvalid(err) && len(drafts) > 1 {
		t.Singly = true
		return false, nil
	}
	if isInvalid(err) {
		drafts = []draft{{block: placeholder(rest[0].text("type"))}}
		made, err = c.appendOnce(ctx, *t, drafts)
		t.Singly = false
	}
	if err != nil {
		return false, err
	}
	made = made[:min(len(made), len(drafts))]
	for i, block := range made {
		inside := drafts[i].inside
		inside.From = rest[i].text("id")
		inside.To = block.text("id")
		inside.Page = t.Page
		if inside.Kind != "" && block.text("type") == drafts[i].block.text("type") {
			c.Tasks = append(c.Tasks, inside)
		}
		if drafts[i].dangling {
			c.Relinks = append(c.Relinks, task{Kind: taskRelink, From: inside.From, To: inside.To})
		}
	}
	t.Skip += len(made)
	t.Made += len(made)
	return false, nil
}

// batch drafts as many of the blocks as fit in one request, and at least one.
func (c *copier) batch(ctx context.Context, blocks []object, singly bool) (drafts []draft, err error) {
	size := 0
	for _, block := range blocks {
		if isChild(block) {
			break
		}
		d, err := c.draft(ctx, block)
		if err != nil {
			return nil, err
		}
		encoded, _ := json.Marshal(d.block)
		size += len(encoded)
		if size > maxRequest && len(drafts) > 0 {
			break
		}
		drafts = append(drafts, d)
		if singly || d.costly {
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
		}
		return made.Results, err
	})
}

func (c *copier) planColumns(ctx context.Context, t task) error {
	sources, err := c.from.children(ctx, t.From, "")
	if err != nil {
		return err
	}
	copies, err := c.to.children(ctx, t.To, "")
	if err != nil {
		return err
	}
	for i := range min(len(sources.Results), len(copies.Results)) {
		column := task{
			Kind: taskBlocks,
			From: sources.Results[i].text("id"),
			To:   copies.Results[i].text("id"),
			Page: t.Page,
			Made: 1,
		}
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

// relink points a block's mentions at the copies of pages that were made after it.
func (c *copier) relink(ctx context.Context, t task) error {
	source, err := c.from.get(ctx, "/blocks/"+t.From)
	if err != nil {
		return err
	}
	kind, content := c.convert(source, new(bool))
	change := object{}
	for _, key := range []string{"rich_text", "cells"} {
		if content[key] != nil {
			change[key] = content[key]
		}
	}
	if err := c.to.do(ctx, http.MethodPatch, "/blocks/"+t.To, object{kind: change}, nil); !isInvalid(err) {
		return err
	}
	return nil
}
