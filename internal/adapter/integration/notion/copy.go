package notion

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/oauthclient"
)

// grantTimeBudget is how long one call of Grant keeps starting new steps.
const grantTimeBudget = 8 * time.Second

// receipt is the checkpoint of a copy. Notion's writes cannot safely be repeated,
// so Writing is saved before each one. A copy that resumes with Writing set first
// looks for what that write created, and repeats it only if it finds nothing.
type receipt struct {
	// ConsentedAt and Template say which copy this is.
	ConsentedAt time.Time `json:"consent"`
	Template    string    `json:"template"`
	URL         string    `json:"url,omitempty"`
	Writing     bool      `json:"writing,omitempty"`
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
	// taskHoist moves a page or database out of a block. The API can create one only directly under a page.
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
	// Page is the copied page that contains To, or To itself if that is a page.
	Page string `json:"page,omitempty"`
	// Cursor and Skip are how far From has been read.
	Cursor string `json:"cursor,omitempty"`
	Skip   int    `json:"skip,omitempty"`
	// Made is how many children To has.
	Made int `json:"made,omitempty"`
	// Singly sends one block at a time, to find the one that Notion refuses.
	Singly bool `json:"singly,omitempty"`
	// Filler is the empty block that a column was created with, since a column cannot be empty.
	Filler string `json:"filler,omitempty"`
}

type copier struct {
	receipt
	req      *integration.AccessRequest
	from, to client
	// read holds the page of a list that the last step worked on.
	readKey string
	read    page
}

// Grant implements [integration.Platform].
func (p *Platform) Grant(ctx context.Context, req *integration.AccessRequest) (integration.Result, error) {
	c := &copier{
		receipt: integration.DecodeConfig[receipt](req.Receipt),
		req:     req,
		from:    p.asMerchant(req.Connection),
		to:      p.asCustomer(req),
	}
	template := pageID(integration.DecodeConfig[Config](req.Config).TemplateID)
	if !c.ConsentedAt.Equal(req.Account.LinkedAt) || c.Template != template {
		c.receipt = receipt{
			ConsentedAt: req.Account.LinkedAt, Template: template, Tasks: []task{{Kind: taskRoot, From: template}},
		}
	}
	if c.Copies == nil {
		c.Copies = map[string]string{}
	}
	for stop := time.Now().Add(grantTimeBudget); len(c.Tasks) > 0; {
		if req.Account.Token.Access == "" {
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
		c.Tasks[0] = t
		c.Writing = false
		if done {
			c.Tasks = c.Tasks[1:]
		}
		if len(c.Tasks) == 0 {
			c.Tasks = c.Relinks
			c.Relinks = nil
			if len(c.Tasks) == 0 {
				c.Copies = nil
			}
		}
		if err := req.Save(ctx, c.receipt); err != nil {
			return integration.Result{}, err
		}
	}
	return integration.Result{Presence: domain.PresenceIn, URL: c.URL}, req.SaveToken(ctx, oauthclient.Token{})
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

// writeOnce makes a write, unless an earlier attempt already did. find returns
// what that attempt created, or nothing.
func (c *copier) writeOnce(ctx context.Context, find, write func() ([]object, error)) ([]object, error) {
	if c.Writing {
		made, err := find()
		if err != nil {
			return made, err
		}
		if len(made) > 0 {
			return made, nil
		}
	}
	c.Writing = true
	if err := c.req.Save(ctx, c.receipt); err != nil {
		return nil, err
	}
	return write()
}

// createOnce is [copier.writeOnce] for a page, database or data source. What an earlier
// attempt created is the candidate that is not yet recorded as a copy of anything.
func (c *copier) createOnce(
	ctx context.Context, source, path string, body object, candidates func() ([]object, error),
) (object, error) {
	made, err := c.writeOnce(ctx, func() ([]object, error) {
		known := map[string]bool{}
		for _, id := range c.Copies {
			known[id] = true
		}
		found, err := candidates()
		return slices.DeleteFunc(found, func(obj object) bool { return known[obj.text("id")] }), err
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
			c.readKey = key
			c.read = found
		}
		if t.Skip < len(c.read.Results) || c.read.Next == "" {
			return c.read.Results[min(t.Skip, len(c.read.Results)):], nil
		}
		t.Cursor = c.read.Next
		t.Skip = 0
	}
}

func (c *copier) copyRoot(ctx context.Context, id string) error {
	source, err := c.from.get(ctx, "/pages/"+id)
	if err != nil {
		return err
	}
	made, err := c.copyPage(ctx, source, object{"workspace": true}, titleOnly(source), func() ([]object, error) {
		// Our page is at the top level, new, and still empty.
		found, err := c.to.search(ctx, titleOf(source), "")
		for _, candidate := range found.Results {
			created, _ := time.Parse(time.RFC3339, candidate.text("created_time"))
			isTopLevel := candidate.at("parent").text("type") == "workspace"
			if !isTopLevel || titleOf(candidate) != titleOf(source) || time.Since(created) > 24*time.Hour {
				continue
			}
			inside, err := c.to.children(ctx, candidate.text("id"), "")
			if err != nil {
				return []object{candidate}, err
			}
			if len(inside.Results) == 0 {
				return []object{candidate}, nil
			}
		}
		return nil, err
	})
	c.URL = made.text("url")
	return err
}

func (c *copier) copyPage(
	ctx context.Context, source, parent, properties object, candidates func() ([]object, error),
) (object, error) {
	body := object{"parent": parent, "properties": properties}
	if err := c.copyIconAndCover(ctx, source, body); err != nil {
		return nil, err
	}
	made, err := c.createOnce(ctx, source.text("id"), "/pages", body, candidates)
	if err == nil {
		c.Tasks = append(c.Tasks, task{
			Kind: taskBlocks, From: source.text("id"), To: made.text("id"), Page: made.text("id"),
		})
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
		return slices.DeleteFunc(found, func(obj object) bool { return !isChild(obj) }), err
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
