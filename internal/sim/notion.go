package sim

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
)

// node is a page, block, database, data source or view.
type node struct {
	id, kind string
	// owner is whose workspace it is in.
	owner    string
	parent   *node
	content  JSON
	children []*node
	views    []*node
	created  time.Time
	inTrash  bool
}

// The kinds of node that are not plain blocks.
const (
	kindPage     = "child_page"
	kindDatabase = "child_database"
	kindSource   = "data_source"
	kindView     = "view"
)

// Notion is one public integration, and a workspace for each person. The
// seller's holds the page Template. With Contrary, it refuses the group of a status option.
type Notion struct {
	Edge
	App
	Template string
	// PageSize is the most that a list returns, and MaxUpload the largest file taken.
	PageSize, MaxUpload int

	nodes map[string]*node
	roots []*node
	// files holds the content of each upload, and is nil for one not yet sent.
	files map[string][]byte
}

// NewNotion starts one.
func NewNotion() *Notion {
	n := &Notion{
		App:       newApp("sample-integration"),
		PageSize:  100,
		MaxUpload: 5 << 20,
		nodes:     map[string]*node{},
		files:     map[string][]byte{},
	}
	n.start(func(w http.ResponseWriter) {
		w.Header().Set("Retry-After", "1")
		_, response := notionError(http.StatusTooManyRequests, "rate_limited", "You have been rate limited.")
		respond(w, http.StatusTooManyRequests, response.(JSON))
	})
	n.serveConsent(&n.Edge, "/v1/oauth/authorize", "Notion")
	n.api("POST /v1/oauth/token", n.token)
	n.page("GET /files/{id}/{name}", func(w http.ResponseWriter, r *http.Request) {
		_, _ = w.Write(n.files[r.PathValue("id")])
	})
	n.page("GET /p/{id}", func(w http.ResponseWriter, r *http.Request) {
		if page := n.nodes[r.PathValue("id")]; page != nil {
			show(w, screen{
				Title: titleOf(page),
				Text: fmt.Sprintf("This page, of %d blocks, is in the workspace of %s.", len(page.children),
					page.owner),
			})
		}
	})

	read := func(_ request, at *node) (int, any) { return http.StatusOK, n.object(at) }
	n.route("GET /users/me", func(request, *node) (int, any) {
		return http.StatusOK, JSON{"object": "user", "type": "bot"}
	})
	n.route("POST /search", n.search)
	n.route("GET /pages/{id}", read)
	n.route("GET /pages/{id}/properties/{property}", n.listRelation)
	n.route("GET /databases/{id}", func(r request, at *node) (int, any) {
		if len(at.children) == 0 {
			return invalid("The database does not contain any data sources accessible by this API bot.")
		}
		return read(r, at)
	})
	n.route("GET /data_sources/{id}/templates", func(_ request, at *node) (int, any) {
		return http.StatusOK, JSON{"templates": append([]any{}, listAt(at.content, "templates")...)}
	})
	n.route("GET /data_sources/{id}", read)
	n.route("GET /blocks/{id}", func(_ request, at *node) (int, any) { return http.StatusOK, n.block(at) })
	n.route("GET /blocks/{id}/children", n.listChildren)
	n.route("POST /data_sources/{id}/query", func(r request, at *node) (int, any) {
		return n.list(r.text("start_cursor"), at.children, n.object)
	})
	n.route("POST /pages", n.createPage)
	n.route("PATCH /pages/{id}", n.updatePage)
	n.route("POST /databases", n.createDatabase)
	n.route("PATCH /databases/{id}", func(r request, at *node) (int, any) {
		with(at.content, r.body)
		return read(r, at)
	})
	n.route("POST /data_sources", n.createSource)
	n.route("PATCH /data_sources/{id}", n.updateSource)
	n.route("GET /views", n.listViews)
	n.route("GET /views/{id}", read)
	n.route("POST /views", n.createView)
	n.route("DELETE /views/{id}", n.deleteView)
	n.route("PATCH /blocks/{id}/children", n.appendBlocks)
	n.route("PATCH /blocks/{id}", n.updateBlock)
	n.route("DELETE /blocks/{id}", func(_ request, at *node) (int, any) {
		at.parent.children = slices.DeleteFunc(at.parent.children, func(child *node) bool { return child == at })
		delete(n.nodes, at.id)
		return http.StatusOK, n.block(at)
	})
	n.route("POST /file_uploads", func(r request, _ *node) (int, any) {
		if !slices.Contains([]string{".png", ".pdf", ".txt"}, path.Ext(r.text("filename"))) {
			return invalid("Provided `filename` has an extension that is not supported for the File Upload API.")
		}
		id := n.newID()
		n.files[id] = nil
		return http.StatusOK, JSON{"object": "file_upload", "id": id, "status": "pending"}
	})
	n.route("POST /file_uploads/{upload}/send", n.receiveFile)
	n.seed()
	return n
}

// Credentials is what the merchant enters.
func (n *Notion) Credentials() map[string]string {
	return map[string]string{"client_id": n.ClientID, "client_secret": n.ClientSecret}
}

func notionError(status int, code, message string) (int, any) {
	return status, JSON{"object": "error", "status": status, "code": code, "message": message}
}

func invalid(message string) (int, any) {
	return notionError(http.StatusBadRequest, "validation_error", message)
}

func notShared() (int, any) {
	return notionError(http.StatusNotFound, "object_not_found",
		"Could not find it. Make sure that it is shared with your integration.")
}

const trashMessage = "Can't edit block that is archived. You must unarchive the block before editing."

func (at *node) isInTrash() bool { return at != nil && (at.inTrash || at.parent.isInTrash()) }

func (n *Notion) token(r request) (int, any) {
	if r.Header.Get("Content-Type") != "application/json" {
		return notionError(http.StatusBadRequest, "invalid_json", "The body must be JSON.")
	}
	tokens, c, refusal := n.redeem(r, r.text)
	switch refusal {
	case "invalid_client":
		return http.StatusUnauthorized, JSON{"error": refusal}
	case "invalid_grant":
		return http.StatusBadRequest, JSON{"error": refusal}
	}
	return http.StatusOK, with(tokens, JSON{
		"workspace_id": "workspace-" + c.who, "workspace_name": "Workspace of " + c.who, "duplicated_template_id": nil,
	})
}

// route serves a path to a token, which reaches only its own workspace.
func (n *Notion) route(pattern string, handle func(r request, at *node) (int, any)) {
	n.api(strings.Replace(pattern, " ", " /v1", 1), func(r request) (int, any) {
		at := n.nodes[r.PathValue("id")]
		switch {
		case n.bearer(r) == nil:
			return notionError(http.StatusUnauthorized, "unauthorized", "API token is invalid.")
		case r.Header.Get("Notion-Version") == "":
			return notionError(http.StatusBadRequest, "missing_version", "Notion-Version is required.")
		case r.PathValue("id") != "" && (at == nil || at.owner != n.bearer(r).who):
			return notShared()
		case r.Method != http.MethodGet && at.isInTrash():
			return invalid(trashMessage)
		case r.ContentLength > 500_000 && r.body != nil:
			return invalid("The request is too large.")
		default:
			if problem := n.check(r.body, n.bearer(r).who); problem != "" {
				return invalid(problem)
			}
			return handle(r, at)
		}
	})
}

func (n *Notion) newID() string { return fmt.Sprintf("00000000-0000-4000-8000-%012d", n.nextID()) }

func (n *Notion) add(owner string, parent *node, kind string, content JSON) *node {
	made := &node{id: n.newID(), kind: kind, owner: owner, parent: parent, content: content, created: time.Now()}
	n.nodes[made.id] = made
	switch {
	case parent == nil:
		n.roots = append(n.roots, made)
	case kind == kindView:
		parent.views = append(parent.views, made)
	default:
		parent.children = append(parent.children, made)
	}
	return made
}

func (n *Notion) list(cursor string, nodes []*node, render func(*node) JSON) (int, any) {
	from, _ := strconv.Atoi(cursor)
	results := []JSON{}
	for _, at := range nodes[min(from, len(nodes)):min(from+n.PageSize, len(nodes))] {
		results = append(results, render(at))
	}
	response := JSON{"object": "list", "results": results, "has_more": from+n.PageSize < len(nodes), "next_cursor": nil}
	if response["has_more"] == true {
		response["next_cursor"] = strconv.Itoa(from + n.PageSize)
	}
	return http.StatusOK, response
}

// shown returns the block whose children a block shows: the original, for a synced copy.
func (n *Notion) shown(at *node) *node {
	return cmp.Or(n.nodes[text(objectAt(at.content, "synced_from")["block_id"])], at)
}

func (n *Notion) listChildren(r request, at *node) (int, any) {
	if at.kind == "unsupported" {
		return invalid("Block type " + text(at.content["block_type"]) + " is not supported via the API.")
	}
	if n.shown(at).owner != at.owner {
		return notShared()
	}
	return n.list(r.URL.Query().Get("start_cursor"), n.shown(at).children, n.block)
}

func (n *Notion) search(r request, _ *node) (int, any) {
	var found []*node
	for _, at := range n.nodes {
		if at.kind == kindPage && at.owner == n.bearer(r).who && strings.Contains(titleOf(at), r.text("query")) {
			found = append(found, at)
		}
	}
	slices.SortFunc(found, func(a, b *node) int { return strings.Compare(a.id, b.id) })
	return n.list(r.text("start_cursor"), found, n.object)
}

func (n *Notion) block(at *node) JSON {
	content := at.content
	if at.kind == kindPage || at.kind == kindDatabase {
		content = JSON{"title": titleOf(at)}
	}
	return JSON{
		"object":       "block",
		"id":           at.id,
		"type":         at.kind,
		at.kind:        content,
		"has_children": len(n.shown(at).children) > 0 && at.kind != kindDatabase,
	}
}

// object is a page, database, data source or view.
func (n *Notion) object(at *node) JSON {
	object := with(
		JSON{
			"id":           at.id,
			"url":          n.URL + "/p/" + at.id,
			"created_time": at.created.UTC().Truncate(time.Minute),
			"icon":         nil,
			"cover":        nil,
			"in_trash":     at.isInTrash(),
		},
		at.content)
	switch {
	case at.parent == nil:
		object["parent"] = JSON{"type": "workspace", "workspace": true}
	case at.parent.kind == kindSource:
		object["parent"] = JSON{"type": "data_source_id", "data_source_id": at.parent.id}
		object["properties"] = shortenRelations(objectAt(at.content, "properties"))
	case at.parent.kind == kindDatabase:
		object["parent"] = JSON{"type": "database_id", "database_id": at.parent.id}
	default:
		object["parent"] = JSON{"type": "page_id", "page_id": at.parent.id}
	}
	if at.kind == kindDatabase {
		sources := []JSON{}
		for _, source := range at.children {
			sources = append(sources, JSON{"id": source.id, "name": titleOf(source)})
		}
		object["data_sources"] = sources
	}
	return object
}

func (n *Notion) receiveFile(r request, _ *node) (int, any) {
	file, _, err := r.FormFile("file")
	if _, known := n.files[r.PathValue("upload")]; err != nil || !known {
		return invalid("Send the file as multipart, to an upload that exists.")
	}
	content, _ := io.ReadAll(file)
	if len(content) > n.MaxUpload {
		return invalid("The file is over the workspace's limit.")
	}
	n.files[r.PathValue("upload")] = content
	return http.StatusOK, JSON{"object": "file_upload", "id": r.PathValue("upload"), "status": "uploaded"}
}
