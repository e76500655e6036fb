package notion

import (
	"context"
	"maps"
	"slices"
)

// copyRow creates the next row of a data source. Values that refer to other pages are written
// later. After a refusal the row is created with only its title, and each value is tried alone.
func (c *copier) copyRow(ctx context.Context, t *task) (done bool, err error) {
	rest, err := c.next(ctx, t, c.from.rows)
	switch {
	case isRefusal(err):
		c.loseTo(err, "rows that could not be read")
		return true, nil
	case err != nil:
		return false, err
	case len(rest) == 0:
		return true, nil
	case c.Pages >= maxPages:
		c.lose(lostOverPages)
		return true, nil
	}
	row := rest[0]
	if row.text("object") == "data_source" {
		c.lose(lostNestedSource)
	} else if c.Copies[row.text("id")] == "" {
		err = c.createRow(ctx, *t, row)
	}
	c.title = t.Title
	switch {
	case isRefusal(err) && t.Fallback == fallbackNone:
		t.fallBack(err)
		return false, nil
	case isRefusal(err):
		c.loseTo(err, "the row "+quote(titleOf(row)))
	case err != nil:
		return false, err
	}
	t.nextItem(1)
	return false, nil
}

func (c *copier) createRow(ctx context.Context, t task, row object) error {
	copied, err := c.dataSource(ctx, c.to, t.To)
	if err != nil {
		return err
	}
	values := object{}
	var later []string
	for _, name := range slices.Sorted(maps.Keys(row.at("properties"))) {
		property := row.at("properties").at(name)
		kind := property.text("type")
		isLater := kind == "relation" || t.Fallback > fallbackNone
		switch {
		case isEmpty(property):
			continue
		case kind == "people":
			c.lose(lostPeople)
			continue
		case kind == "title" && isLater:
			values[name] = titleOnly(row)["title"]
		case !isLater:
			value, err := c.valueOf(ctx, property, copied.at("properties").at(name), &isLater)
			if err != nil {
				return err
			}
			if value != nil {
				values[name] = value
			}
		}
		if isLater {
			later = append(later, name)
		}
	}
	body := object{"parent": object{"type": "data_source_id", "data_source_id": t.To}, "properties": values}
	made, err := c.copyPage(ctx, t, row, body, func() ([]object, error) { return lister(c.to.rows).all(ctx, t.To) })
	if err == nil && len(later) > 0 {
		c.Later = append(c.Later, task{
			Kind: taskValues, From: row.text("id"), To: made.text("id"), Title: c.title, Parts: later,
		})
	}
	return err
}

func isEmpty(property object) bool {
	value := property[property.text("type")]
	list, isList := value.([]any)
	return value == nil || (isList && len(list) == 0)
}

// copyValues writes some of a row's values, now that every page and property exists.
func (c *copier) copyValues(ctx context.Context, t task) error {
	row, err := c.from.get(ctx, "/pages/"+t.From)
	if err != nil {
		return err
	}
	sourceID := c.Copies[row.at("parent").text("data_source_id")]
	if sourceID == "" {
		return refusal("The row was moved during the copy.")
	}
	copied, err := c.dataSource(ctx, c.to, sourceID)
	if err != nil {
		return err
	}
	values := object{}
	for _, name := range t.Parts {
		property := row.at("properties").at(name)
		target := copied.at("properties").at(name)
		var value object
		if target.text("type") == "relation" {
			value, err = c.relationValue(ctx, t.From, name, property, target)
		} else {
			value, err = c.valueOf(ctx, property, target, new(bool))
		}
		if err != nil {
			return err
		}
		if value != nil {
			values[name] = value
		}
	}
	if len(values) == 0 {
		return nil
	}
	return c.to.update(ctx, "/pages/"+t.To, object{"properties": values})
}

// valueOf converts a row's value for the copy's property target. It returns nil if that
// property was lost, or if Notion computes the value.
func (c *copier) valueOf(ctx context.Context, property, target object, dangling *bool) (object, error) {
	kind := property.text("type")
	if target == nil || isEmpty(property) {
		return nil, nil
	}
	list := []object{}
	switch kind {
	case "number", "checkbox", "date", "email", "phone_number", "place":
		return object{kind: property[kind]}, nil
	case "url":
		if link := property.text(kind); linkedPageID(link) != "" && link[0] != '/' {
			return object{kind: c.link(link, dangling)}, nil
		}
		return object{kind: property[kind]}, nil
	case "title", "rich_text":
		return object{kind: c.richText(property.list(kind), dangling)}, nil
	case "select", "status":
		// A status may have become a select.
		return object{target.text("type"): object{"name": property.content()["name"]}}, nil
	case "multi_select":
		for _, option := range property.list(kind) {
			list = append(list, object{"name": option["name"]})
		}
		return object{kind: list}, nil
	case "files":
		for _, source := range property.list(kind) {
			file, err := c.asset(ctx, source)
			if err != nil {
				return nil, err
			}
			if link := file.at("external").text("url"); linkedPageID(link) != "" && link[0] != '/' {
				file["external"] = object{"url": c.link(link, dangling)}
			}
			if file != nil {
				file["name"] = source["name"]
				list = append(list, file)
			}
		}
		return object{kind: list}, nil
	}
	return nil, nil
}

// relationValue points a row's relation at the copied rows. A row that is read shows only its first 25.
func (c *copier) relationValue(ctx context.Context, rowID, name string, property, target object) (object, error) {
	related := property.list("relation")
	if property["has_more"] == true {
		items, err := lister(c.from.propertyItems).all(ctx, "/pages/"+rowID+"/properties/"+property.text("id"))
		if err != nil {
			return nil, err
		}
		related = nil
		for _, item := range items {
			related = append(related, item.at("relation"))
		}
	}
	copies := []object{}
	for _, row := range related {
		if id := c.Copies[row.text("id")]; id != "" {
			copies = append(copies, object{"id": id})
		}
	}
	if len(copies) > maxItems && target.content().at("dual_property") != nil {
		// The rows on the other side fill it. Writing a part here would remove what they wrote.
		isCrowded := func(row object) bool { return slices.Contains(c.Crowded, row.text("id")) }
		if slices.ContainsFunc(related, isCrowded) {
			c.lose("links in " + quote(name) + " between rows that both have over 100")
		}
		c.Crowded = append(c.Crowded, rowID)
		return nil, nil
	}
	if len(copies) > maxItems {
		c.lose("the related rows in " + quote(name) + " after the first 100")
		copies = copies[:maxItems]
	}
	return object{"relation": copies}, nil
}
