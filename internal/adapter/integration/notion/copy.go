package notion

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/oauthclient"
)

// slice is how long one call of Grant goes on starting new steps.
const slice = 8 * time.Second

// receipt is the checkpoint of a copy. Notion's writes cannot safely be
// repeated, so each is announced here first, and a copy that resumes with
// Writing set looks for what the write made before it tries again.
type receipt struct {
	// Consent and Template say which copy this is.
	Consent  time.Time `json:"consent"`
	Template string    `json:"template"`
	URL      string    `json:"url,omitempty"`
	Writing  bool      `json:"writing,omitempty"`
	// Tasks is what is left to do, in order, and Relinks the blocks to revisit at the end.
	Tasks   []task `json:"tasks,omitempty"`
	Relinks []task `json:"relinks,omitempty"`
	// Copies maps the template's pages and databases to their copies.
	Copies map[string]string `json:"copies,omitempty"`
}

// The kinds of task. They are stored.
const (
	taskRoot    = "root"
	taskBlocks  = "blocks"
	taskColumns = "columns"
	// taskHoist is a page or database inside a block. The API can make one only directly under a page.
	taskHoist   = "hoist"
	taskSources = "sources"
	taskRows    = "rows"
	taskRelink  = "relink"
)

// task copies what is inside From into To.
type task struct {
	Kind string `json:"kind"`
	From string `json:"from"`
	To   string `json:"to,omitempty"`
	// Page is the copied page that To is, or is on.
	Page string `json:"page,omitempty"`
	// Cursor and Skip are how far From has been read.
	Cursor string `json:"cursor,omitempty"`
	Skip   int    `json:"skip,omitempty"`
	// Made is how many children To has.
	Made int `json:"made,omitempty"`
	// Singly sends one block at a time, to find the one that Notion refuses.
	Singly bool `json:"singly,omitempty"`
	// Filler is the block that a column had to be born with.
	Filler string `json:"filler,omitempty"`
}

type copier struct {
	receipt
	order    *integration.AccessRequest
	from, to client
	// read holds the page of a list that the last step worked on.
	readKey string
	read    page
}

// Grant implements [integration.Platform].
func (p *Platform) Grant(ctx context.Context, o *integration.AccessRequest) (integration.Result, error) {
	c := &copier{receipt: integration.DecodeConfig[receipt](o.Receipt), order: o, from: p.asMerchant(o.Connection), to: p.asCustomer(o)}
	template := pageID(integration.DecodeConfig[Config](o.Config).TemplateID)
	if !c.Consent.Equal(o.Account.LinkedAt) || c.Template != template {
		c.receipt = receipt{Consent: o.Account.LinkedAt, Template: template, Tasks: []task{{Kind: taskRoot, From: template}}}
	}
	if c.Copies == nil {
		c.Copies = map[string]string{}
	}
	for stop := time.Now().Add(slice); len(c.Tasks) > 0; {
		if o.Account.Token.Access == "" {
			return integration.Result{}, integration.ErrConsentNeeded
		}
		if time.Now().After(stop) {
			return integration.Result{}, integration.ErrUnfinished
		}
		t := c.Tasks[0]
		done, err := c.step(ctx, &t)
		if err != nil {
			return integration.Result{}, err
		}
		if c.Tasks[0], c.Writing = t, false; done {
			c.Tasks = c.Tasks[1:]
		}
		if len(c.Tasks) == 0 {
			if c.Tasks, c.Relinks = c.Relinks, nil; len(c.Tasks) == 0 {
				c.Copies = nil
			}
		}
		if err := o.Save(ctx, c.receipt); err != nil {
			return integration.Result{}, err
		}
	}
	return integration.Result{Presence: domain.PresenceIn, URL: c.URL}, o.SaveToken(ctx, oauthclient.Token{})
}

// step makes at most one write that cannot be repeated, and reports whether the task is done.
func (c *copier) step(ctx context.Context, t *task) (done bool, err error) {
	switch t.Kind {
	case taskRoot:
		return true, c.copyRoot(ctx, t.From)
	case taskBlocks:
		return c.copyBlocks(ctx, t)
	case taskColumns:
		return true, c.planColumns(ctx, *t)
	case taskHoist:
		block, err := c.from.get(ctx, "/blocks/"+t.From)
		if err != nil {
			return false, err
		}
		_, err = c.copyChild(ctx, block, t.Page)
		return true, err
	case taskSources:
		return c.copySource(ctx, t)
	case taskRows:
		return c.copyRow(ctx, t)
	case taskRelink:
		return true, c.relink(ctx, *t)
	}
	return false, fmt.Errorf("the checkpoint has a task of the unknown kind %q", t.Kind)
}

// once makes a write, unless an earlier try already did. find returns what that made, or nothing.
func (c *copier) once(ctx context.Context, find, write func() ([]object, error)) ([]object, error) {
	if c.Writing {
		if made, err := find(); err != nil || len(made) > 0 {
			return made, err
		}
	}
	c.Writing = true
	if err := c.order.Save(ctx, c.receipt); err != nil {
		return nil, err
	}
	return write()
}

// createOnce is [copier.once] for a page, database or data source. An earlier
// try's is the one among the candidates that is not yet the copy of anything.
func (c *copier) createOnce(ctx context.Context, source, path string, body object, candidates func() ([]object, error)) (object, error) {
	made, err := c.once(ctx, func() ([]object, error) {
		known := map[string]bool{}
		for _, id := range c.Copies {
			known[id] = true
		}
		found, err := candidates()
		return slices.DeleteFunc(found, func(o object) bool { return known[o.text("id")] }), err
	}, func() ([]object, error) {
		made, err := c.to.create(ctx, path, body)
		return []object{made}, err
	})
	if err != nil {
		return nil, err
	}
	c.Copies[source] = made[0].text("id")
	return made[0], nil
}

// next returns the unread rest of a task's list, and nothing at its end.
func (c *copier) next(ctx context.Context, t *task, list lister) ([]object, error) {
	for {
		if key := t.From + t.Cursor; key != c.readKey {
			found, err := list(ctx, t.From, t.Cursor)
			if err != nil {
				return nil, err
			}
			c.readKey, c.read = key, found
		}
		if t.Skip < len(c.read.Results) || c.read.Next == "" {
			return c.read.Results[min(t.Skip, len(c.read.Results)):], nil
		}
		t.Cursor, t.Skip = c.read.Next, 0
	}
}

func (c *copier) copyRoot(ctx context.Context, id string) error {
	source, err := c.from.get(ctx, "/pages/"+id)
	if err != nil {
		return err
	}
	made, err := c.copyPage(ctx, source, object{"workspace": true}, titleOnly(source), func() ([]object, error) {
		// Ours is at the top level, new, and still empty.
		found, err := c.to.search(ctx, titleOf(source), "")
		for _, candidate := range found.Results {
			created, _ := time.Parse(time.RFC3339, candidate.text("created_time"))
			if candidate.at("parent").text("type") != "workspace" || titleOf(candidate) != titleOf(source) || time.Since(created) > 24*time.Hour {
				continue
			}
			if inside, err := c.to.children(ctx, candidate.text("id"), ""); err != nil || len(inside.Results) == 0 {
				return []object{candidate}, err
			}
		}
		return nil, err
	})
	c.URL = made.text("url")
	return err
}

func (c *copier) copyPage(ctx context.Context, source, parent, properties object, candidates func() ([]object, error)) (object, error) {
	body := object{"parent": parent, "properties": properties}
	if err := c.decorate(ctx, source, body); err != nil {
		return nil, err
	}
	made, err := c.createOnce(ctx, source.text("id"), "/pages", body, candidates)
	if err == nil {
		c.Tasks = append(c.Tasks, task{Kind: taskBlocks, From: source.text("id"), To: made.text("id"), Page: made.text("id")})
	}
	return made, err
}

func isChild(block object) bool {
	return block.text("type") == "child_page" || block.text("type") == "child_database"
}

// copyChild adds a page or a database at the end of a page, and reports whether it could.
func (c *copier) copyChild(ctx context.Context, block object, pageID string) (bool, error) {
	parent := object{"type": "page_id", "page_id": pageID}
	siblings := func() ([]object, error) {
		found, err := lister(c.to.children).all(ctx, pageID)
		return slices.DeleteFunc(found, func(o object) bool { return !isChild(o) }), err
	}
	if block.text("type") == "child_database" {
		return c.copyDatabase(ctx, block.text("id"), parent, siblings)
	}
	source, err := c.from.get(ctx, "/pages/"+block.text("id"))
	if err == nil {
		_, err = c.copyPage(ctx, source, parent, titleOnly(source), siblings)
	}
	return err == nil, err
}

// maxRequest keeps a request under Notion's 500 KB.
const maxRequest = 400 << 10

func (c *copier) copyBlocks(ctx context.Context, t *task) (done bool, err error) {
	rest, err := c.next(ctx, t, c.from.children)
	switch {
	case err != nil:
		return false, err
	case len(rest) == 0:
		if t.Filler != "" && t.Made > 1 {
			// A repeat is refused, since the block is then in the bin.
			if err := c.to.do(ctx, http.MethodDelete, "/blocks/"+t.Filler, nil, nil); !isInvalid(err) && integration.FailureOf(err) != errCopyGone {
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
		if t.Skip++; made {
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
		drafts = []draft{{block: leftOut(rest[0].text("type"))}}
		made, err = c.appendOnce(ctx, *t, drafts)
		t.Singly = false
	}
	if err != nil {
		return false, err
	}
	made = made[:min(len(made), len(drafts))]
	for i, block := range made {
		inside := drafts[i].inside
		inside.From, inside.To, inside.Page = rest[i].text("id"), block.text("id"), t.Page
		if inside.Kind != "" && block.text("type") == drafts[i].block.text("type") {
			c.Tasks = append(c.Tasks, inside)
		}
		if drafts[i].dangling {
			c.Relinks = append(c.Relinks, task{Kind: taskRelink, From: inside.From, To: inside.To})
		}
	}
	t.Skip, t.Made = t.Skip+len(made), t.Made+len(made)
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
		if size += len(encoded); size > maxRequest && len(drafts) > 0 {
			break
		}
		if drafts = append(drafts, d); singly || d.costly {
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
	return c.once(ctx, func() ([]object, error) {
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
	for i := 0; err == nil && i < min(len(sources.Results), len(copies.Results)); i++ {
		column := task{Kind: taskBlocks, From: sources.Results[i].text("id"), To: copies.Results[i].text("id"), Page: t.Page, Made: 1}
		var inside page
		if inside, err = c.to.children(ctx, column.To, ""); len(inside.Results) > 0 {
			column.Filler = inside.Results[0].text("id")
		}
		c.Tasks = append(c.Tasks, column)
	}
	return err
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
