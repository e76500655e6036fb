package notion

import (
	"cmp"
	"slices"
	"strings"
)

// propertyKeys hold a reference to a property, as does every key that ends in property_id.
var propertyKeys = []string{"property", "map_by", "toggle_column_id"}

// viewMapper rewrites a view's settings for the copy of its data source.
type viewMapper struct {
	// source and copied are the properties on both sides, by name.
	source, copied object
	copies         map[string]string
}

// remap rewrites the value of one key. It reports false if that needs a property or row which the copy lacks.
func (m viewMapper) remap(key string, value any) (any, bool) {
	switch value := value.(type) {
	case string:
		if strings.HasSuffix(key, "property_id") || slices.Contains(propertyKeys, key) {
			return m.propertyID(value)
		}
		if value == "page_content_first" && key == "type" {
			// This kind of cover can be read but not written.
			return "page_content", true
		}
	case []any:
		items := []any{}
		for _, item := range value {
			mapped, ok := m.remap(key, item)
			if ok {
				items = append(items, mapped)
			} else if !strings.HasSuffix(key, "properties") {
				// A column can go with its property, but a filter would change its meaning.
				return nil, false
			}
		}
		return items, true
	case map[string]any:
		return m.remapObject(key, value)
	}
	return value, true
}

func (m viewMapper) remapObject(key string, fields object) (object, bool) {
	mapped := object{}
	for field, value := range fields {
		if value == nil || strings.HasSuffix(field, "property_name") {
			continue
		}
		value, ok := m.remap(field, value)
		if rowID, isID := value.(string); isID && key == "relation" {
			value, ok = m.copies[rowID]
		}
		if ok && key == "quick_filters" {
			field, ok = m.propertyID(field)
		}
		if !ok {
			return nil, false
		}
		mapped[field] = value
	}
	return mapped, true
}

// propertyID returns the copy's id of a property that is given by its id or its name.
func (m viewMapper) propertyID(reference string) (string, bool) {
	id := m.copied.at(cmp.Or(propertyName(m.source, reference), reference)).text("id")
	return id, id != ""
}
