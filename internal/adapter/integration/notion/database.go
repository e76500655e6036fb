package notion

import (
	"context"
	"errors"
	"maps"
	"slices"
)

// copyDatabase creates a database with only the title property of its first data source. The
// other properties are added afterwards, so that Notion can refuse one without the rest.
func (c *copier) copyDatabase(
	ctx context.Context, t task, id string, body object, siblings func() ([]object, error),
) error {
	source, err := c.from.get(ctx, "/databases/"+id)
	if isLinkedView(source, err) {
		return errLinkedView
	}
	if err != nil {
		return err
	}
	first, err := c.dataSource(ctx, c.from, source.list("data_sources")[0].text("id"))
	if err != nil {
		return err
	}
	if owner := first.at("parent").text("database_id"); owner != "" && owner != id {
		return errLinkedView
	}
	title := plainText(source.list("title"))
	c.title = shortTitle(title)
	body["title"] = append([]object{}, split(title, nil, nil)...)
	body["is_inline"] = source["is_inline"] == true
	body["initial_data_source"] = object{"properties": titleProperty(first)}
	dangling := false
	if t.Fallback == fallbackNone {
		body["description"] = c.richText(source.list("description"), &dangling)
		if err := c.copyIconAndCover(ctx, source, body); err != nil {
			return err
		}
	}
	made, err := c.createOnce(ctx, id, "/databases", body, siblings)
	if err != nil {
		return err
	}
	if t.Fallback > fallbackNone {
		c.loseBecause(t.Refusal, "the icon, cover and description")
	}
	c.Pages++
	to := made.text("id")
	c.Tasks = append(c.Tasks, task{Kind: taskSources, From: id, To: to, Title: c.title, Depth: t.Depth})
	c.Later = append(c.Later, task{Kind: taskViews, From: id, To: to, Title: c.title})
	if dangling {
		c.Later = append(c.Later, task{Kind: taskDescription, From: id, To: to, Title: c.title})
	}
	return nil
}

// isLinkedView reports whether a database only shows data that is stored elsewhere. The API
// can read its views, but not the database itself.
func isLinkedView(database object, err error) bool {
	return isRefusal(err) || (err == nil && len(database.list("data_sources")) == 0)
}

// relinkDescription points the links in a database's description at the copy.
func (c *copier) relinkDescription(ctx context.Context, t task) error {
	source, err := c.from.get(ctx, "/databases/"+t.From)
	if err != nil {
		return err
	}
	description := c.richText(source.list("description"), new(bool))
	return c.to.update(ctx, "/databases/"+t.To, object{"description": description})
}

// dataSource reads a data source of the template or of the copy, once.
func (c *copier) dataSource(ctx context.Context, owner client, id string) (object, error) {
	if c.sources[id] == nil {
		source, err := owner.get(ctx, "/data_sources/"+id)
		if err != nil {
			return nil, err
		}
		c.sources[id] = source
	}
	return c.sources[id], nil
}

// schemas returns the properties of a data source and of its copy, by name.
func (c *copier) schemas(ctx context.Context, id string) (source, copied object, err error) {
	source, err = c.dataSource(ctx, c.from, id)
	if err != nil {
		return nil, nil, err
	}
	copied, err = c.dataSource(ctx, c.to, c.Copies[id])
	return source.at("properties"), copied.at("properties"), err
}

func titleProperty(source object) object {
	for name, property := range source.at("properties") {
		if asObject(property).text("type") == "title" {
			return object{name: object{"title": object{}}}
		}
	}
	return object{"Name": object{"title": object{}}}
}

// copySource finds or creates the copy of a database's next data source, and adds the tasks that fill it.
func (c *copier) copySource(ctx context.Context, t *task) (done bool, err error) {
	database, err := c.from.get(ctx, "/databases/"+t.From)
	if err != nil {
		return true, err
	}
	sources := database.list("data_sources")
	if t.Skip >= len(sources) {
		return true, nil
	}
	reference := sources[t.Skip]
	err = c.createSource(ctx, *t, reference)
	if isRefusal(err) {
		c.loseTo(err, "the data source "+quote(reference.text("name")))
	} else if err != nil {
		return false, err
	}
	t.Skip++
	return t.Skip == len(sources), nil
}

func (c *copier) createSource(ctx context.Context, t task, reference object) error {
	id := reference.text("id")
	source, err := c.dataSource(ctx, c.from, id)
	if err != nil {
		return err
	}
	if owner := source.at("parent").text("database_id"); owner != "" && owner != t.From {
		// It is linked from another database, and only its views belong to this one.
		return nil
	}
	hasTemplates, err := c.from.hasRowTemplates(ctx, id)
	if err != nil {
		return err
	}
	if hasTemplates {
		c.lose(lostRowTemplates)
	}
	existing := func() ([]object, error) {
		copied, err := c.to.get(ctx, "/databases/"+t.To)
		return copied.list("data_sources"), err
	}
	if t.Skip == 0 {
		copies, err := existing()
		if err != nil {
			return err
		}
		if len(copies) == 0 {
			return c.reviewFailure(ctx, "Reading a database", errors.New("notion made it without a data source"))
		}
		c.Copies[id] = copies[0].text("id")
	} else {
		body := object{
			"parent":     object{"type": "database_id", "database_id": t.To},
			"title":      []object{plain(reference.text("name"))},
			"properties": titleProperty(source),
		}
		if _, err := c.createOnce(ctx, id, "/data_sources", body, existing); err != nil {
			return err
		}
	}
	c.planSource(task{From: id, To: c.Copies[id], Title: t.Title, Depth: t.Depth}, source.at("properties"))
	return nil
}

// planSource adds the tasks for a data source's properties and rows. base holds their ids.
func (c *copier) planSource(base task, properties object) {
	taskOf := func(kind string, names ...string) task {
		t := base
		t.Kind = kind
		t.Parts = names
		return t
	}
	var simple []string
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		c.lose(propertyLoss(name, properties.at(name)))
		switch kind := properties.at(name).text("type"); {
		case kind == "title" || slices.Contains(uncopyableProperties, kind):
		case kind == "relation":
			c.Later = append(c.Later, taskOf(taskRelation, name))
		case kind == "rollup" || kind == "formula":
			c.Later = append(c.Later, taskOf(taskComputed, name))
		default:
			simple = append(simple, name)
		}
	}
	if len(simple) > 0 {
		c.Tasks = append(c.Tasks, taskOf(taskProperties, simple...))
	}
	c.Tasks = append(c.Tasks, taskOf(taskRows))
}
