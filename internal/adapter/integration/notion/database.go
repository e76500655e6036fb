package notion

import (
	"cmp"
	"context"
	"errors"
	"slices"
)

// lostProperties cannot be rebuilt: they hold the merchant's ids, or the API cannot make them.
var lostProperties = []string{"relation", "rollup", "button", "verification", "place"}

// copyDatabase makes a database with its first data source, and reports whether it could.
func (c *copier) copyDatabase(
	ctx context.Context, id string, parent object, siblings func() ([]object, error),
) (bool, error) {
	source, err := c.from.get(ctx, "/databases/"+id)
	if isLinkedView(source, err) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	body := object{
		"parent":    parent,
		"title":     c.richText(source.list("title"), new(bool)),
		"is_inline": source["is_inline"] == true,
	}
	if err := c.copyIconAndCover(ctx, source, body); err != nil {
		return false, err
	}
	made, err := c.withSchema(ctx, source.list("data_sources")[0].text("id"), func(schema object) (object, error) {
		body["initial_data_source"] = object{"properties": schema}
		return c.createOnce(ctx, id, "/databases", body, siblings)
	})
	if err == nil {
		c.Tasks = append(c.Tasks, task{Kind: taskSources, From: id, To: made.text("id")})
	}
	return err == nil, err
}

// isLinkedView reports whether it is a view of a database that is stored elsewhere. The API cannot read those.
func isLinkedView(database object, err error) bool {
	return isInvalid(err) || errors.Is(err, errTemplateGone) || (err == nil && len(database.list("data_sources")) == 0)
}

// withSchema creates something from a data source's properties. A formula may depend
// on a property that cannot be copied, so after a refusal it tries without formulas.
func (c *copier) withSchema(
	ctx context.Context, id string, create func(schema object) (object, error),
) (made object, err error) {
	source, err := c.from.get(ctx, "/data_sources/"+id)
	if err != nil {
		return nil, err
	}
	made, err = create(schemaOf(source, lostProperties))
	if isInvalid(err) {
		return create(schemaOf(source, append([]string{"formula"}, lostProperties...)))
	}
	return made, err
}

func schemaOf(source object, without []string) object {
	schema := object{}
	for name, value := range source.at("properties") {
		property := asObject(value)
		kind := property.text("type")
		switch {
		case slices.Contains(without, kind):
		case kind == "select" || kind == "multi_select" || kind == "status":
			options := []object{}
			for _, option := range property.content().list("options") {
				options = append(options, object{
					"name": option["name"], "color": cmp.Or(option.text("color"), "default"),
				})
			}
			schema[name] = object{selectFor(kind): object{"options": options}}
		case property.content() == nil:
			schema[name] = object{kind: object{}}
		default:
			schema[name] = object{kind: property.content()}
		}
	}
	return schema
}

// selectFor turns a status, whose groups the API cannot make, into a select.
func selectFor(kind string) string {
	if kind == "status" {
		return "select"
	}
	return kind
}

// copySource finds or creates the copy of a database's next data source, and adds a task for its rows.
func (c *copier) copySource(ctx context.Context, t *task) (done bool, err error) {
	database, err := c.from.get(ctx, "/databases/"+t.From)
	if err != nil {
		return true, err
	}
	if t.Skip >= len(database.list("data_sources")) {
		return true, nil
	}
	source := database.list("data_sources")[t.Skip]
	existing := func() ([]object, error) {
		copied, err := c.to.get(ctx, "/databases/"+t.To)
		return copied.list("data_sources"), err
	}
	if t.Skip == 0 {
		copies, err := existing()
		if err != nil {
			return false, err
		}
		if len(copies) == 0 {
			return false, errors.New("notion made a database without a data source")
		}
		c.Copies[source.text("id")] = copies[0].text("id")
	} else {
		create := func(schema object) (object, error) {
			body := object{
				"parent":     object{"type": "database_id", "database_id": t.To},
				"title":      []object{plain(source.text("name"))},
				"properties": schema,
			}
			return c.createOnce(ctx, source.text("id"), "/data_sources", body, existing)
		}
		if _, err := c.withSchema(ctx, source.text("id"), create); err != nil {
			return false, err
		}
	}
	c.Tasks = append(c.Tasks, task{Kind: taskRows, From: source.text("id"), To: c.Copies[source.text("id")]})
	t.Skip++
	return t.Skip == len(database.list("data_sources")), nil
}

func (c *copier) copyRow(ctx context.Context, t *task) (done bool, err error) {
	rest, err := c.next(ctx, t, c.from.rows)
	if err != nil {
		return true, err
	}
	if len(rest) == 0 {
		return true, nil
	}
	values, err := c.valuesOf(ctx, rest[0])
	if err != nil {
		return false, err
	}
	parent := object{"type": "data_source_id", "data_source_id": t.To}
	_, err = c.copyPage(ctx, rest[0], parent, values, func() ([]object, error) {
		return lister(c.to.rows).all(ctx, t.To)
	})
	t.Skip++
	return false, err
}

// valuesOf is the properties of a row that can be written.
func (c *copier) valuesOf(ctx context.Context, row object) (object, error) {
	values := object{}
	for name, value := range row.at("properties") {
		property := asObject(value)
		kind := property.text("type")
		if property[kind] == nil {
			continue
		}
		list := []object{}
		switch kind {
		case "number", "checkbox", "date", "url", "email", "phone_number":
			values[name] = object{kind: property[kind]}
		case "title", "rich_text":
			values[name] = object{kind: c.richText(property.list(kind), new(bool))}
		case "select", "status":
			values[name] = object{"select": object{"name": property.content()["name"]}}
		case "multi_select":
			for _, option := range property.list(kind) {
				list = append(list, object{"name": option["name"]})
			}
			values[name] = object{kind: list}
		case "files":
			for _, source := range property.list(kind) {
				file, err := c.asset(ctx, source)
				if err != nil {
					return nil, err
				}
				if file != nil {
					file["name"] = source["name"]
					list = append(list, file)
				}
			}
			values[name] = object{kind: list}
		}
	}
	return values, nil
}
