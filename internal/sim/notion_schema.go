package sim

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

var addableProperties = strings.Fields(`number formula select multi_select status relation rollup unique_id title
	rich_text url people files email phone_number date checkbox created_by created_time last_edited_by
	last_edited_time place`)

func schemaOf(source *node) JSON { return objectAt(source.content, "properties") }

func (n *Notion) createDatabase(r request, _ *node) (int, any) {
	parent := n.parentOf(r, "page_id", kindPage)
	if parent == nil {
		return invalid("A database needs a page as its parent.")
	}
	if parent.isInTrash() {
		return invalid(trashMessage)
	}
	properties := objectAt(r.body["initial_data_source"], "properties")
	if status, problem := n.checkSchema(&node{owner: parent.owner}, properties); problem != nil {
		return status, problem
	}
	delete(r.body, "initial_data_source")
	database := n.add(parent.owner, parent, kindDatabase, r.body)
	source := n.addSource(database, r.body["title"], properties)
	n.add(parent.owner, database, kindView, JSON{"name": "Default view", "type": "table", "data_source_id": source.id})
	return http.StatusOK, n.object(database)
}

func (n *Notion) createSource(r request, _ *node) (int, any) {
	parent := n.parentOf(r, "database_id", kindDatabase)
	if parent == nil {
		return invalid("A data source needs a database as its parent.")
	}
	if status, problem := n.checkSchema(&node{owner: parent.owner}, objectAt(r.body, "properties")); problem != nil {
		return status, problem
	}
	return http.StatusOK, n.object(n.addSource(parent, r.body["title"], objectAt(r.body, "properties")))
}

func (n *Notion) addSource(database *node, title any, properties JSON) *node {
	source := n.add(database.owner, database, kindSource, JSON{"title": title, "properties": JSON{}})
	for name := range properties {
		n.setProperty(source, name, objectAt(properties, name))
	}
	return source
}

func (n *Notion) updateSource(r request, at *node) (int, any) {
	properties := objectAt(r.body, "properties")
	if status, problem := n.checkSchema(at, properties); problem != nil {
		return status, problem
	}
	for name := range properties {
		if newName := text(objectAt(properties, name)["name"]); newName != "" {
			n.renameProperty(at, name, newName)
		} else {
			n.setProperty(at, name, objectAt(properties, name))
		}
	}
	return http.StatusOK, n.object(at)
}

// checkSchema returns Notion's answer to properties that it refuses for a data source, or nil.
func (n *Notion) checkSchema(source *node, properties JSON) (status int, problem any) {
	for name := range withTypeFields(properties) {
		config := objectAt(properties, name)
		kind := text(config["type"])
		content := objectAt(config, kind)
		switch {
		case config["name"] != nil && schemaOf(source)[name] != nil:
		case !slices.Contains(addableProperties, kind):
			return invalid("A property of the type " + kind + " cannot be added.")
		case kind == "unique_id" && n.hasPrefix(source.owner, text(content["prefix"])):
			return notionError(http.StatusConflict, "conflict_error", "Unique ID prefix is already in use.")
		case kind == "relation" && n.nodes[text(content["data_source_id"])] == nil:
			return invalid("A relation needs a data source.")
		case kind == "rollup" && !n.canRollUp(source, content):
			return invalid("Cannot create a rollup without its relation and its property.")
		case kind == "formula" && n.compile(source, text(content["expression"])) == "":
			return invalid("Type error with formula.")
		}
		for _, option := range listAt(content, "options") {
			if strings.Contains(text(option.(JSON)["name"]), ",") || (n.Contrary && option.(JSON)["group"] != nil) {
				return invalid("An option is not valid.")
			}
		}
	}
	return 0, nil
}

func (n *Notion) hasPrefix(owner, prefix string) bool {
	for _, at := range n.nodes {
		for _, config := range schemaOf(at) {
			if at.owner == owner && prefix != "" && objectAt(config, "unique_id")["prefix"] == prefix {
				return true
			}
		}
	}
	return false
}

// related returns the data source that a relation property leads to, or nil.
func (n *Notion) related(config any) *node {
	return n.nodes[text(objectAt(config, "relation")["data_source_id"])]
}

func (n *Notion) canRollUp(source *node, rollup JSON) bool {
	target := n.related(schemaOf(source)[text(rollup["relation_property_name"])])
	return target != nil && schemaOf(target)[text(rollup["rollup_property_name"])] != nil
}

var formulaProperty = regexp.MustCompile(`(current\.)?prop\("([^"]*)"\)`)

// compile returns a formula as Notion stores it, with ids for names, or "" if a property is unknown.
func (n *Notion) compile(source *node, expression string) string {
	const zeros = "00000000-0000-0000-0000-000000000000"
	if strings.Contains(expression, "{{notion:") {
		return ""
	}
	for _, match := range formulaProperty.FindAllStringSubmatch(expression, -1) {
		owner, id := zeros, text(objectAt(schemaOf(source), match[2])["id"])
		for _, config := range schemaOf(source) {
			if target := n.related(config); match[1] != "" && target != nil && schemaOf(target)[match[2]] != nil {
				owner, id = target.id, text(objectAt(schemaOf(target), match[2])["id"])
			}
		}
		if id == "" {
			return ""
		}
		reference := fmt.Sprintf("%s{{notion:block_property:%s:%s:%s}}", match[1], id, owner, zeros)
		expression = strings.Replace(expression, match[0], reference, 1)
	}
	return expression
}

// setProperty stores a property with what Notion adds to it: ids, groups, and the other side of a relation.
func (n *Notion) setProperty(source *node, name string, config JSON) {
	config["id"] = fmt.Sprintf("p%%3A%d~", n.nextID())
	schemaOf(source)[name] = config
	content := objectAt(config, text(config["type"]))
	switch {
	case config["type"] == "formula":
		content["expression"] = n.compile(source, text(content["expression"]))
	case config["type"] == "status":
		groupOptions(content)
	case content["dual_property"] != nil:
		otherName := "Related to " + titleOf(source) + " (" + name + ")"
		content["type"] = "dual_property"
		content["dual_property"] = JSON{"synced_property_name": otherName}
		schemaOf(n.related(config))[otherName] = with(property("relation", JSON{
			"data_source_id": source.id, "type": "dual_property", "dual_property": JSON{"synced_property_name": name},
		}), JSON{"id": fmt.Sprintf("p%%3A%d~", n.nextID())})
	case config["type"] == "relation":
		content["type"] = "single_property"
	}
}

func groupOptions(status JSON) {
	var groups []any
	for _, name := range []string{"To-do", "In progress", "Complete"} {
		ids := []any{}
		for _, item := range listAt(status, "options") {
			option := item.(JSON)
			option["id"] = option["name"]
			if cmp.Or(text(option["group"]), "To-do") == name {
				ids = append(ids, option["id"])
			}
		}
		groups = append(groups, JSON{"name": name, "option_ids": ids})
	}
	for _, option := range listAt(status, "options") {
		delete(option.(JSON), "group")
	}
	status["groups"] = groups
}

func (n *Notion) renameProperty(source *node, name, newName string) {
	config := objectAt(schemaOf(source), name)
	delete(schemaOf(source), name)
	schemaOf(source)[newName] = config
	if dual := objectAt(config["relation"], "dual_property"); dual != nil {
		other := objectAt(schemaOf(n.related(config)), text(dual["synced_property_name"]))
		objectAt(other["relation"], "dual_property")["synced_property_name"] = newName
	}
}

// RenameProperty renames a property of a data source, and returns its id.
func (n *Notion) RenameProperty(source, name, newName string) (id string) {
	n.Do(func() {
		n.renameProperty(n.nodes[source], name, newName)
		id = text(objectAt(schemaOf(n.nodes[source]), newName)["id"])
	})
	return id
}

// checkValues finds a row's value that does not fit its data source. It gives the others their property's id.
func (n *Notion) checkValues(source *node, values JSON) (problem string) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		value, config := objectAt(values, name), objectAt(schemaOf(source), name)
		isOption := func(option any) bool { return option.(JSON)["name"] == objectAt(value, "status")["name"] }
		isElsewhere := func(row any) bool {
			at := n.nodes[text(row.(JSON)["id"])]
			return at == nil || at.parent != n.related(config)
		}
		switch {
		case config["type"] != value["type"]:
			return name + " is not a property of that type."
		case value["status"] != nil && !slices.ContainsFunc(listAt(objectAt(config, "status"), "options"), isOption):
			return "That status option does not exist."
		case strings.Contains(text(objectAt(value, "select")["name"]), ","):
			return "Invalid select option, commas not allowed."
		case slices.ContainsFunc(listAt(value, "relation"), isElsewhere):
			return "A related page is not in the related data source."
		}
		value["id"] = config["id"]
	}
	return ""
}

// shortenRelations returns a row's values as they are read: with at most 25 related rows each.
func shortenRelations(values JSON) JSON {
	shortened := with(JSON{}, values)
	for name := range values {
		if related := listAt(objectAt(values, name), "relation"); len(related) > 25 {
			value := maps.Clone(objectAt(values, name))
			shortened[name] = with(value, JSON{"relation": related[:25], "has_more": true})
		}
	}
	return shortened
}

func (n *Notion) listRelation(r request, at *node) (int, any) {
	var related []*node
	for _, value := range objectAt(at.content, "properties") {
		if id, _ := url.PathUnescape(text(value.(JSON)["id"])); id == r.PathValue("property") {
			for _, row := range listAt(value.(JSON), "relation") {
				related = append(related, n.nodes[text(row.(JSON)["id"])])
			}
		}
	}
	return n.list(r.URL.Query().Get("start_cursor"), related, func(row *node) JSON {
		return property("relation", JSON{"id": row.id})
	})
}
