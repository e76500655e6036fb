package notion

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// uncopyableProperties cannot be added to a data source. The API cannot read what a button does.
var uncopyableProperties = []string{"button", "verification", "location", "last_visited_time"}

// variant is one way to write a property, with what it loses.
type variant struct {
	config object
	loss   string
}

// variantsOf lists the ways to write a property that refers to no other, the best first.
func variantsOf(name string, property object) []variant {
	kind := property.text("type")
	switch kind {
	case "select", "multi_select":
		return []variant{
			{config: object{kind: optionsOf(property, false)}},
			{object{kind: object{}}, "the colours and unused options of " + quote(name)},
		}
	case "status":
		// Notion's SDK does not list an option's group, so the answer is checked for it.
		return []variant{
			{config: object{kind: optionsOf(property, true)}},
			{config: object{kind: optionsOf(property, false)}},
			{object{"select": optionsOf(property, false)}, "the status type of " + quote(name) + " (it is a select)"},
		}
	case "unique_id":
		return []variant{
			{config: object{kind: object{"prefix": property.content()["prefix"]}}},
			{object{kind: object{}}, "the prefix of " + quote(name)},
		}
	}
	if property.content() == nil {
		return []variant{{config: object{kind: object{}}}}
	}
	return []variant{{config: object{kind: property.content()}}}
}

func optionsOf(property object, withGroups bool) object {
	options := []object{}
	all := property.content().list("options")
	groups := groupsOf(property)
	for _, source := range all[:min(len(all), maxItems)] {
		option := object{"name": source["name"], "color": cmp.Or(source.text("color"), "default")}
		if source.text("description") != "" {
			option["description"] = source["description"]
		}
		if withGroups && groups[source.text("name")] != "" {
			option["group"] = groups[source.text("name")]
		}
		options = append(options, option)
	}
	return object{"options": options}
}

// groupsOf maps the names of a status property's options to the names of their groups.
func groupsOf(property object) map[string]string {
	groups := map[string]string{}
	for _, group := range property.content().list("groups") {
		ids, _ := group["option_ids"].([]any)
		for _, option := range property.content().list("options") {
			if slices.Contains(ids, option["id"]) {
				groups[option.text("name")] = group.text("name")
			}
		}
	}
	return groups
}

// described adds a property's description to the config that writes it.
func described(config, property object) object {
	if property.text("description") != "" {
		config["description"] = property["description"]
	}
	return config
}

// changeSchema adds or renames properties of a copied data source, and returns all that it then has.
func (c *copier) changeSchema(ctx context.Context, id string, changes object) (object, error) {
	var changed object
	if err := c.to.do(ctx, http.MethodPatch, "/data_sources/"+id, object{"properties": changes}, &changed); err != nil {
		return nil, err
	}
	c.sources[id] = changed
	return changed.at("properties"), nil
}

// copyProperties adds those of t's properties that the copy lacks, so it can be repeated.
func (c *copier) copyProperties(ctx context.Context, t *task) (done bool, err error) {
	source, copied, err := c.schemas(ctx, t.From)
	if err != nil {
		return false, err
	}
	changes := object{}
	var variants []variant
	var chosen variant
	for _, name := range t.Parts {
		variants = variantsOf(name, source.at(name))
		chosen = variants[min(t.Fallback, len(variants)-1)]
		if copied[name] == nil && source[name] != nil {
			changes[name] = described(chosen.config, source.at(name))
		}
	}
	if len(changes) > 0 {
		copied, err = c.changeSchema(ctx, t.To, changes)
	}
	if isRefusal(err) && len(t.Parts) == 1 && t.Fallback+1 < len(variants) {
		t.fallBack(err)
		return false, nil
	}
	if err != nil {
		return false, err
	}
	if chosen.loss != "" {
		c.loseBecause(t.Refusal, chosen.loss)
		return true, nil
	}
	for _, name := range t.Parts {
		wanted := groupsOf(source.at(name))
		for option, group := range groupsOf(copied.at(name)) {
			if wanted[option] != "" && wanted[option] != group {
				c.lose("the groups of the status property " + quote(name))
			}
		}
	}
	return true, nil
}

// copyRelation adds a relation between two copied data sources. For a two-way relation Notion
// adds the other side too, under a name of its own, which is then corrected.
func (c *copier) copyRelation(ctx context.Context, t task) error {
	source, copied, err := c.schemas(ctx, t.From)
	if err != nil {
		return err
	}
	name := t.Parts[0]
	relation := source.at(name).at("relation")
	target := c.Copies[relation.text("data_source_id")]
	if target == "" {
		c.lose(lostRelation(name))
		return nil
	}
	otherName := relation.at("dual_property").text("synced_property_name")
	kind := "dual_property"
	if otherName == "" || (target == t.To && otherName == name) {
		kind = "single_property"
	}
	if copied[name] == nil {
		delete(c.sources, target)
		config := object{"relation": object{"data_source_id": target, "type": kind, kind: object{}}}
		copied, err = c.changeSchema(ctx, t.To, object{name: described(config, source.at(name))})
		if err != nil {
			return err
		}
	}
	givenName := copied.at(name).at("relation").at("dual_property").text("synced_property_name")
	if givenName == "" || givenName == otherName {
		return nil
	}
	delete(c.sources, t.To)
	_, err = c.changeSchema(ctx, target, object{givenName: object{"name": otherName}})
	return err
}

// copyComputed adds a rollup or a formula. It may need another that does not exist yet, so
// a refused one is tried again for as long as others are still being added.
func (c *copier) copyComputed(ctx context.Context, t task) error {
	source, copied, err := c.schemas(ctx, t.From)
	if err != nil {
		return err
	}
	name := t.Parts[0]
	if copied[name] == nil {
		err = c.addComputed(ctx, t, name, source.at(name))
	}
	switch {
	case err == nil:
		c.Computed++
	case isRefusal(err) && (t.Fallback == fallbackNone || t.Made != c.Computed):
		t.fallBack(err)
		t.Made = c.Computed
		c.Later = append(c.Later, t)
	case isRefusal(err):
		c.loseTo(err, "the "+source.at(name).text("type")+" "+quote(name))
	default:
		return err
	}
	return nil
}

func (c *copier) addComputed(ctx context.Context, t task, name string, property object) (err error) {
	content := object{}
	if property.text("type") == "rollup" {
		for _, key := range []string{"function", "relation_property_name", "rollup_property_name"} {
			content[key] = property.content()[key]
		}
	} else {
		content["expression"], err = c.expressionByName(ctx, t.From, property.content().text("expression"))
		if err != nil {
			return err
		}
	}
	_, err = c.changeSchema(ctx, t.To, object{name: described(object{property.text("type"): content}, property)})
	return err
}

// propertyReference is how a formula that was read names a property: by its id, its data
// source and the workspace. The data source is all zeros for the formula's own.
var propertyReference = regexp.MustCompile(`\{\{notion:block_property:([^:]+):([0-9a-f-]+):[0-9a-f-]+\}\}`)

// expressionByName rewrites a formula to use the names of properties, which are the same in the
// copy, and the addresses of the copy's own pages.
func (c *copier) expressionByName(ctx context.Context, sourceID, expression string) (string, error) {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	for _, match := range propertyReference.FindAllStringSubmatch(expression, -1) {
		owner := match[2]
		if strings.Trim(owner, "0-") == "" {
			owner = sourceID
		}
		source, err := c.dataSource(ctx, c.from, owner)
		if err != nil {
			return "", err
		}
		name := propertyName(source.at("properties"), match[1])
		if name == "" {
			return "", refusal("It uses a property that no longer exists.")
		}
		expression = strings.ReplaceAll(expression, match[0], `prop("`+escape.Replace(name)+`")`)
	}
	relink := func(link string) string { return c.link(link, new(bool)) }
	return webAddress.ReplaceAllStringFunc(expression, relink), nil
}

var webAddress = regexp.MustCompile(`https://[^\s"'\\]+`)

// propertyName returns the name of the property with an id, or "". Notion percent-encodes ids in some places only.
func propertyName(properties object, id string) string {
	for name := range properties {
		encoded := properties.at(name).text("id")
		decoded, _ := url.PathUnescape(encoded)
		if id != "" && (id == encoded || id == decoded) {
			return name
		}
	}
	return ""
}
