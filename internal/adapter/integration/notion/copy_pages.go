package notion

import (
	"context"
	"errors"
	"slices"
	"time"
)

// Why a page or database was not created. Neither leaves the package.
var (
	errOverPages  = errors.New("the copy has its largest number of pages")
	errLinkedView = errors.New("the database is a view of another")
)

func (c *copier) copyRoot(ctx context.Context, t *task) (done bool, err error) {
	source, err := c.from.get(ctx, "/pages/"+t.From)
	if err != nil {
		return false, err
	}
	if isInTrash(source) {
		return false, errTemplateGone
	}
	body := object{"parent": object{"workspace": true}, "properties": titleOnly(source)}
	made, err := c.copyPage(ctx, *t, source, body, func() ([]object, error) { return c.findRoot(ctx, titleOf(source)) })
	if isRefusal(err) && t.Fallback == fallbackNone {
		t.fallBack(err)
		return false, nil
	}
	c.URL = made.text("url")
	return true, err
}

// findRoot looks for the page that an interrupted step made. It is at the top level, new, and still empty.
func (c *copier) findRoot(ctx context.Context, title string) ([]object, error) {
	found, err := c.to.search(ctx, title, "")
	for _, candidate := range found.Results {
		created, _ := time.Parse(time.RFC3339, candidate.text("created_time"))
		isTopLevel := candidate.at("parent").text("type") == "workspace"
		if !isTopLevel || titleOf(candidate) != title || time.Since(created) > 24*time.Hour {
			continue
		}
		inside, err := c.to.children(ctx, candidate.text("id"), "")
		if err != nil {
			return nil, err
		}
		if len(inside.Results) == 0 {
			return []object{candidate}, nil
		}
	}
	return nil, err
}

// copyPage creates a page or row from body, and adds a task for its blocks. After a refusal,
// its icon and cover each get a task of their own.
func (c *copier) copyPage(
	ctx context.Context, t task, source, body object, candidates func() ([]object, error),
) (object, error) {
	from := source.text("id")
	c.title = shortTitle(titleOf(source))
	if t.Fallback == fallbackNone {
		if err := c.copyIconAndCover(ctx, source, body); err != nil {
			return nil, err
		}
	}
	made, err := c.createOnce(ctx, from, "/pages", body, candidates)
	if err != nil {
		return nil, err
	}
	c.Pages++
	to := made.text("id")
	c.Tasks = append(c.Tasks, task{Kind: taskBlocks, From: from, To: to, Page: to, Title: c.title, Depth: t.Depth + 1})
	for _, key := range []string{"icon", "cover"} {
		if t.Fallback > fallbackNone && source.at(key) != nil {
			c.Tasks = append(c.Tasks, task{Kind: taskArtwork, From: from, To: to, Title: c.title, Parts: []string{key}})
		}
	}
	return made, nil
}

// copyArtwork gives a page its icon or its cover.
func (c *copier) copyArtwork(ctx context.Context, t task) error {
	source, err := c.from.get(ctx, "/pages/"+t.From)
	if err != nil {
		return err
	}
	key := t.Parts[0]
	asset, err := c.asset(ctx, source.at(key))
	if asset != nil {
		err = c.to.update(ctx, "/pages/"+t.To, object{key: asset})
	}
	if isRefusal(err) {
		c.loseTo(err, "the "+key)
		return nil
	}
	return err
}

func isChild(block object) bool {
	return block.text("type") == "child_page" || block.text("type") == "child_database"
}

// childrenOf returns the pages and databases directly under a page of the copy.
func (c *copier) childrenOf(ctx context.Context, pageID string) ([]object, error) {
	found, err := lister(c.to.children).all(ctx, pageID)
	return slices.DeleteFunc(found, func(obj object) bool { return !isChild(obj) }), err
}

// copyChild adds a page or a database at the end of t's page.
func (c *copier) copyChild(ctx context.Context, t task, block object) error {
	if c.Pages >= maxPages {
		return errOverPages
	}
	body := object{"parent": object{"type": "page_id", "page_id": t.Page}}
	siblings := func() ([]object, error) { return c.childrenOf(ctx, t.Page) }
	if block.text("type") == "child_database" {
		return c.copyDatabase(ctx, t, block.text("id"), body, siblings)
	}
	source, err := c.from.get(ctx, "/pages/"+block.text("id"))
	if err != nil {
		return err
	}
	body["properties"] = titleOnly(source)
	_, err = c.copyPage(ctx, t, source, body, siblings)
	return err
}

// hoist creates a page or database that is inside a block, unless it has been reached another way.
func (c *copier) hoist(ctx context.Context, t *task) (done bool, err error) {
	if c.Copies[t.From] != "" {
		return true, nil
	}
	block, err := c.from.get(ctx, "/blocks/"+t.From)
	if err != nil {
		return false, err
	}
	err = c.copyChild(ctx, *t, block)
	c.title = t.Title
	switch {
	case errors.Is(err, errLinkedView):
		c.planLinkedView(*t, block, "")
	case errors.Is(err, errOverPages):
		c.lose(lostOverPages)
	case isRefusal(err) && t.Fallback == fallbackNone:
		t.fallBack(err)
		return false, nil
	case isRefusal(err):
		c.loseTo(err, blockName(block))
	case err != nil:
		return false, err
	}
	return true, nil
}
