package sim

import (
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

func (n *Notion) listViews(r request, _ *node) (int, any) {
	database := n.nodes[r.URL.Query().Get("database_id")]
	if database == nil || database.owner != n.bearer(r).who {
		return notShared()
	}
	return n.list(r.URL.Query().Get("start_cursor"), database.views, func(view *node) JSON {
		return JSON{"object": "view", "id": view.id}
	})
}

// checkView finds what Notion refuses in a view's settings: an unknown property, or a field that is only read.
func checkView(schema JSON, key string, value any) (problem string) {
	switch value := value.(type) {
	case string:
		isKnown := schema[value] != nil
		for name := range schema {
			id := text(objectAt(schema, name)["id"])
			decoded, _ := url.PathUnescape(id)
			isKnown = isKnown || value == id || value == decoded
		}
		if (key == "property" || key == "map_by" || strings.HasSuffix(key, "property_id")) && !isKnown {
			return "Could not find the property " + value + "."
		}
		if strings.HasSuffix(key, "property_name") || value == "page_content_first" {
			return key + " is not valid in a request."
		}
	case []any:
		for _, item := range value {
			problem += checkView(schema, key, item)
		}
	case JSON:
		for field, item := range value {
			problem += checkView(schema, field, item)
			if key == "quick_filters" {
				problem += checkView(schema, "property", field)
			}
		}
	}
	return problem
}

func (n *Notion) createView(r request, _ *node) (int, any) {
	source := n.nodes[r.text("data_source_id")]
	if source == nil {
		return invalid("A view needs a data source.")
	}
	if problem := checkView(schemaOf(source), "", r.body); problem != "" {
		return invalid(problem)
	}
	database, dashboard := n.nodes[r.text("database_id")], n.nodes[r.text("view_id")]
	placement := objectAt(r.body, "placement")
	if linked := objectAt(r.body, "create_database"); linked != nil {
		database = n.addLinkedDatabase(linked)
	}
	if dashboard != nil {
		database = dashboard.parent
		r.body["dashboard_view_id"] = dashboard.id
	}
	if database == nil {
		return invalid("A view needs a database, a dashboard or a page.")
	}
	for _, key := range []string{"database_id", "view_id", "create_database", "placement"} {
		delete(r.body, key)
	}
	if r.text("type") == "dashboard" {
		delete(r.body, "data_source_id")
		r.body["configuration"] = JSON{"type": "dashboard", "rows": []any{}}
	}
	view := n.add(database.owner, database, kindView, r.body)
	if dashboard != nil {
		placeWidget(objectAt(dashboard.content, "configuration"), placement, view.id)
	}
	return http.StatusOK, n.object(view)
}

func (n *Notion) addLinkedDatabase(linked JSON) *node {
	page := n.nodes[text(objectAt(linked, "parent")["page_id"])]
	if page == nil {
		return nil
	}
	database := n.add(page.owner, page, kindDatabase, JSON{})
	if after := slices.Index(page.children, n.nodes[text(objectAt(linked, "position")["block_id"])]); after >= 0 {
		page.children = slices.Insert(page.children[:len(page.children)-1], after+1, database)
	}
	return database
}

func placeWidget(dashboard, placement JSON, viewID string) {
	rows := listAt(dashboard, "rows")
	number, _ := placement["row_index"].(json.Number)
	index, err := number.Int64()
	if err != nil || int(index) >= len(rows) {
		index = int64(len(rows))
		rows = append(rows, JSON{})
	}
	row := rows[index].(JSON)
	row["widgets"] = append(listAt(row, "widgets"), JSON{"view_id": viewID})
	dashboard["rows"] = rows
}

func (n *Notion) deleteView(_ request, at *node) (int, any) {
	if len(at.parent.views) == 1 {
		return invalid("The last view of a database cannot be deleted.")
	}
	at.parent.views = slices.DeleteFunc(at.parent.views, func(view *node) bool { return view == at })
	delete(n.nodes, at.id)
	return http.StatusOK, JSON{"object": "view", "id": at.id}
}
