package notion

import (
	"cmp"
	"context"
	"errors"
	"strings"
)

// viewSettings are the parts of a view that can be lost alone, with their names for the merchant.
var viewSettings = []struct{ key, name string }{
	{"configuration", "layout"}, {"quick_filters", "quick filters"}, {"sorts", "sorting"}, {"filter", "filter"},
}

// planLinkedView adds the task for a database that only shows another. note is the block that holds its place, or "".
func (c *copier) planLinkedView(t task, block object, note string) {
	c.Later = append(c.Later, task{Kind: taskViews, From: block.text("id"), Page: t.Page, Title: t.Title, Filler: note})
}

// planViews adds a task for each view of a database, and one that deletes what they replace.
func (c *copier) planViews(ctx context.Context, t task) error {
	if t.To == "" && c.Copies[t.From] != "" {
		// A synced block shows this linked view in several places.
		c.lose("a linked view that is also shown elsewhere in the copy")
		return nil
	}
	views, err := lister(c.from.views).all(ctx, t.From)
	if err == nil && len(views) == 0 && t.To == "" {
		err = refusal(reasonNotShared)
	}
	if isRefusal(err) {
		c.loseTo(err, "the views of a database")
		return nil
	}
	if err != nil {
		return err
	}
	tidy := task{Kind: taskTidy, From: t.From, Title: t.Title, Filler: t.Filler}
	if t.To != "" {
		defaults, err := lister(c.to.views).all(ctx, t.To)
		if err != nil {
			return err
		}
		for _, view := range defaults {
			// Recording it keeps an interrupted write from taking it for its own.
			c.Copies["default "+view.text("id")] = view.text("id")
			tidy.Parts = append(tidy.Parts, view.text("id"))
		}
	}
	var tasks []task
	for _, view := range views {
		tasks = append(tasks, task{
			Kind: taskView, From: view.text("id"), To: t.From, Page: t.Page, Title: t.Title, Filler: t.Filler,
		})
	}
	c.doNext(append(tasks, tidy)...)
	return nil
}

// tidyViews deletes the view that a database was created with, or the note that held a linked
// view's place. Notion keeps a database's last view, so that one stays if no other was copied.
func (c *copier) tidyViews(ctx context.Context, t task) error {
	if t.Filler != "" && c.Copies[t.From] != "" {
		return c.to.discard(ctx, "/blocks/"+t.Filler)
	}
	for _, id := range t.Parts {
		if err := c.to.discard(ctx, "/views/"+id); err != nil {
			return err
		}
	}
	return nil
}

// copyView copies the view t.From of the template's database t.To. The first refusal costs
// its layout, the second its filters and sorting, and the third the view.
func (c *copier) copyView(ctx context.Context, t *task) (done bool, err error) {
	view, err := c.from.get(ctx, "/views/"+t.From)
	if err != nil {
		return false, err
	}
	if view.text("dashboard_view_id") != "" && t.Dashboard == "" {
		// A widget is copied with its dashboard.
		return true, nil
	}
	name := "the view " + quote(cmp.Or(view.text("name"), view.text("type")))
	body, losses, err := c.draftView(ctx, *t, view)
	if err == nil {
		err = c.createView(ctx, *t, body)
	}
	switch {
	case isRefusal(err) && t.Fallback < 2:
		t.fallBack(err)
		return false, nil
	case isRefusal(err):
		c.loseTo(err, name)
		return true, nil
	case err != nil:
		return false, err
	}
	if len(losses) > 0 {
		c.loseBecause(cmp.Or(t.Refusal, "It uses something that was not copied."),
			"the "+strings.Join(losses, " and ")+" of "+name)
	}
	if view.text("type") == "form" {
		c.lose(lostFormQuestions)
	}
	c.doNext(c.widgetsOf(*t, view)...)
	return true, nil
}

// widgetsOf returns a task for each widget of a dashboard.
func (c *copier) widgetsOf(t task, view object) (tasks []task) {
	for index, row := range view.at("configuration").list("rows") {
		placement := object{"type": "new_row"}
		for _, widget := range row.list("widgets") {
			tasks = append(tasks, task{
				Kind: taskView, From: widget.text("view_id"), To: t.To, Title: t.Title,
				Dashboard: c.Copies[t.From], Placement: placement,
			})
			placement = object{"type": "existing_row", "row_index": index}
		}
	}
	return tasks
}

// draftView returns the request that creates a view, and the names of the settings that it leaves out.
func (c *copier) draftView(ctx context.Context, t task, view object) (body object, losses []string, err error) {
	sourceID, err := c.sourceOfView(ctx, t, view)
	if err != nil {
		return nil, nil, err
	}
	source, copied, err := c.schemas(ctx, sourceID)
	if err != nil {
		return nil, nil, err
	}
	body = object{"data_source_id": c.Copies[sourceID], "name": view.text("name"), "type": view["type"]}
	if view.text("type") == "dashboard" {
		return body, nil, nil
	}
	mapper := viewMapper{source: source, copied: copied, copies: c.Copies}
	for _, setting := range viewSettings {
		if len(view.at(setting.key))+len(view.list(setting.key)) == 0 {
			continue
		}
		value, ok := mapper.remap(setting.key, view[setting.key])
		isDropped := t.Fallback > 1 || (t.Fallback == 1 && setting.key == "configuration")
		if ok && !isDropped {
			body[setting.key] = value
		} else {
			losses = append(losses, setting.name)
		}
	}
	return body, losses, nil
}

// sourceOfView returns the template's data source that a view shows. A dashboard has none
// but needs one to be created, so it takes that of its first widget.
func (c *copier) sourceOfView(ctx context.Context, t task, view object) (id string, err error) {
	if widgets := c.widgetsOf(t, view); view.text("data_source_id") == "" && len(widgets) > 0 {
		view, err = c.from.get(ctx, "/views/"+widgets[0].From)
		if err != nil {
			return "", err
		}
	}
	id = view.text("data_source_id")
	if c.Copies[id] == "" {
		return "", refusal("It shows no database of the template.")
	}
	return id, nil
}

// createView makes a widget, a view of a database, or the first view of a linked database with that database.
func (c *copier) createView(ctx context.Context, t task, body object) error {
	database := c.Copies[t.To]
	candidates := func() ([]object, error) { return lister(c.to.views).all(ctx, database) }
	switch {
	case t.Dashboard != "":
		body["view_id"] = t.Dashboard
		if t.Fallback == fallbackNone {
			body["placement"] = t.Placement
		}
		candidates = func() ([]object, error) { return c.findWidgets(ctx, t.Dashboard) }
	case database != "":
		body["database_id"] = database
	default:
		linked := object{"parent": object{"type": "page_id", "page_id": t.Page}}
		if t.Filler != "" {
			linked["position"] = object{"type": "after_block", "block_id": t.Filler}
		}
		body["create_database"] = linked
		candidates = func() ([]object, error) { return c.findLinkedViews(ctx, t.Page) }
	}
	made, err := c.createOnce(ctx, t.From, "/views", body, candidates)
	if errors.Is(err, errCopyGone) {
		// While the copy can still be read, it is only this view that the workspace does not allow.
		if _, err := c.to.get(ctx, "/pages/"+c.Copies[c.Template]); err != nil {
			return err
		}
		return refusal("The customer’s workspace does not allow it.")
	}
	if err == nil && database == "" {
		c.Copies[t.To] = made.at("parent").text("database_id")
	}
	return err
}

func (c *copier) findWidgets(ctx context.Context, dashboardID string) (views []object, err error) {
	dashboard, err := c.to.get(ctx, "/views/"+dashboardID)
	for _, widget := range c.widgetsOf(task{}, dashboard) {
		views = append(views, object{"id": widget.From})
	}
	return views, err
}

// findLinkedViews returns the views of a database on a page that is not yet recorded.
func (c *copier) findLinkedViews(ctx context.Context, pageID string) ([]object, error) {
	children, err := c.childrenOf(ctx, pageID)
	if err != nil {
		return nil, err
	}
	for _, child := range c.unrecorded(children) {
		if child.text("type") != "child_database" {
			continue
		}
		views, err := lister(c.to.views).all(ctx, child.text("id"))
		for _, view := range views {
			view["parent"] = object{"database_id": child.text("id")}
		}
		return views, err
	}
	return nil, nil
}
