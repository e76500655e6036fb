package notion

import (
	"slices"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

// receipt is the checkpoint of a copy. Notion's writes cannot safely be repeated,
// so Writing is saved before each one. A copy that resumes with Writing set first
// looks for what that write created, and repeats it only if it finds nothing.
type receipt struct {
	// ConsentedAt and Template say which copy this is.
	ConsentedAt time.Time `json:"consent"`
	Template    string    `json:"template"`
	URL         string    `json:"url,omitempty"`
	Writing     bool      `json:"writing,omitempty"`
	// Tasks is what to do now, in order. Later waits until every page exists. See [phases].
	Tasks []task `json:"tasks,omitempty"`
	Later []task `json:"relinks,omitempty"`
	// Copies maps the template's pages, databases, data sources and views to their copies.
	Copies map[string]string `json:"copies,omitempty"`
	// Pages and Blocks count what was made, for the caps. Computed counts the rollups and formulas.
	Pages    int      `json:"pages,omitempty"`
	Blocks   int      `json:"blocks,omitempty"`
	Computed int      `json:"computed,omitempty"`
	Failures failures `json:"failures,omitzero"`
	// Crowded holds the rows that left a two-way relation for the rows on its other side to fill.
	Crowded []string `json:"crowded,omitempty"`
	// Losses tells the merchant where the copy differs from the template.
	Losses []string `json:"losses,omitempty"`
}

// The kinds of task. They are stored.
const (
	taskRoot    = "root"
	taskBlocks  = "blocks"
	taskColumns = "columns"
	// taskPairs goes on with the children that a block was created with: tabs, or a table's first row.
	taskPairs = "pairs"
	// taskHoist moves a page or database out of a block. The API can create one only directly under a page.
	taskHoist       = "hoist"
	taskArtwork     = "artwork"
	taskSources     = "sources"
	taskProperties  = "properties"
	taskRows        = "rows"
	taskRelation    = "relation"
	taskComputed    = "computed"
	taskValues      = "values"
	taskViews       = "views"
	taskView        = "view"
	taskTidy        = "tidy"
	taskDescription = "description"
	taskRelink      = "relink"
)

// phases orders the tasks that wait until every page exists. Each kind may refer to what the earlier ones made.
var phases = []string{taskRelation, taskComputed, taskViews, taskValues, taskDescription, taskRelink}

// task copies what is inside From into To.
type task struct {
	Kind string `json:"kind"`
	From string `json:"from"`
	To   string `json:"to,omitempty"`
	// Page is the copied page that contains To, or To itself if that is a page.
	Page string `json:"page,omitempty"`
	// Title names that page or the database, for the list of losses.
	Title string `json:"title,omitempty"`
	Depth int    `json:"depth,omitempty"`
	// Synced lists the originals of the synced blocks that From is inside.
	Synced []string `json:"synced,omitempty"`
	// Parts names the properties to copy, or the views to delete.
	Parts []string `json:"parts,omitempty"`
	// Cursor and Skip are how far From has been read.
	Cursor string `json:"cursor,omitempty"`
	Skip   int    `json:"skip,omitempty"`
	// Made is how many children To has. For a rollup or formula, it is receipt.Computed at the last try.
	Made int `json:"made,omitempty"`
	// Singly sends one block at a time, to find the one that Notion refuses.
	Singly bool `json:"singly,omitempty"`
	// Fallback counts the refusals of the current item, and Refusal is the reason for the last.
	Fallback int    `json:"fallback,omitempty"`
	Refusal  string `json:"refusal,omitempty"`
	// Filler is a block to delete: the one that a column was created with, since a column
	// cannot be empty, or the note that holds the place of a linked view.
	Filler string `json:"filler,omitempty"`
	// Dashboard is the copied view that a widget goes in, and Placement its position there.
	Dashboard string `json:"dashboard,omitempty"`
	Placement object `json:"placement,omitempty"`
}

// The forms in which a block, page or database is tried, by task.Fallback.
const (
	fallbackNone = iota
	// fallbackBare leaves out icons, links and values.
	fallbackBare
	// fallbackNote writes a grey note in its place.
	fallbackNote
)

// fallBack records a refusal, so that the next step tries a simpler form of the same item.
func (t *task) fallBack(err error) {
	t.Fallback++
	t.Refusal = reasonOf(err)
}

// nextItem moves on by count items of From.
func (t *task) nextItem(count int) {
	t.Skip += count
	t.Fallback = fallbackNone
	t.Refusal = ""
}

// inside returns a task for what is one level below t, on the same page.
func (t task) inside(kind, from, to string) task {
	return task{Kind: kind, From: from, To: to, Page: t.Page, Title: t.Title, Depth: t.Depth + 1, Synced: t.Synced}
}

// split returns one task for each of t's parts.
func (t task) split() (tasks []task) {
	for _, part := range t.Parts {
		single := t
		single.Parts = []string{part}
		tasks = append(tasks, single)
	}
	return tasks
}

func shortTitle(title string) string { return domain.CleanLine(title, 60) }

// resume returns the checkpoint of the copy that req asks for, which may be a new one.
func resume(req *integration.AccessRequest) receipt {
	r := integration.DecodeConfig[receipt](req.Receipt)
	template := pageID(integration.DecodeConfig[Config](req.Config).TemplateID)
	if !r.ConsentedAt.Equal(req.Account.LinkedAt) || r.Template != template {
		r = receipt{
			ConsentedAt: req.Account.LinkedAt, Template: template, Tasks: []task{{Kind: taskRoot, From: template}},
		}
	}
	if r.Pages == 0 && len(r.Copies) > 0 {
		// An earlier release began this copy. It kept no counts and no list of losses.
		r.Pages = len(r.Copies)
		r.Losses = append(r.Losses, lostBeforeUpgrade)
	}
	if r.Copies == nil {
		r.Copies = map[string]string{}
	}
	return r
}

// doNext puts tasks directly after the current one.
func (r *receipt) doNext(tasks ...task) { r.Tasks = slices.Insert(r.Tasks, 1, tasks...) }

// startNextPhase moves the waiting tasks of the earliest kind to Tasks. With none left, the copy is done.
func (r *receipt) startNextPhase() {
	for _, kind := range phases {
		var waiting []task
		for _, t := range r.Later {
			if t.Kind == kind {
				r.Tasks = append(r.Tasks, t)
			} else {
				waiting = append(waiting, t)
			}
		}
		r.Later = waiting
		if len(r.Tasks) > 0 {
			return
		}
	}
	r.Copies = nil
	r.Crowded = nil
}
