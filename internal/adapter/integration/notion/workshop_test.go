package notion_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/integration/notion"
	"github.com/grantline/grantline/internal/infra/oauthclient"
	"github.com/grantline/grantline/internal/sim"
)

// workshop is the adapter with a simulator and an empty template, and no database.
type workshop struct {
	*sim.Notion
	t        *testing.T
	platform *notion.Platform
	app      *integration.App
	root     string
}

func newWorkshop(t *testing.T) *workshop {
	t.Parallel()
	w := &workshop{Notion: sim.NewNotion(), t: t}
	t.Cleanup(w.Close)
	// Each reading is a second later, so the rate limit never delays a call.
	now := time.Now()
	w.platform = notion.New(w.URL, func() time.Time {
		now = now.Add(time.Second)
		return now
	})
	w.app = &integration.App{Credentials: w.Credentials(), CallbackURL: w.URL + "/callback"}
	w.app.Places = []integration.Place{{ID: "workspace", Token: w.token(sim.Seller)}}
	w.root = w.page("", "Kit")
	return w
}

func (w *workshop) must(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

func (w *workshop) token(who string) oauthclient.Token {
	client := w.platform.ConsentClient(w.app)
	back, err := sim.Consent(w.t.Context(), client.AuthURL("state", ""), who)
	w.must(err)
	reply, err := client.ExchangeCode(w.t.Context(), back.Query().Get("code"), "")
	w.must(err)
	return reply.Token
}

// parse reads JSON after filling in its verbs.
func parse(format string, args ...any) (object sim.JSON) {
	if err := json.Unmarshal(fmt.Appendf(nil, format, args...), &object); err != nil {
		panic(fmt.Sprint(err, " in ", format))
	}
	return object
}

func text(content string) string {
	return fmt.Sprintf(`[{"type": "text", "text": {"content": %q}}]`, content)
}

func linked(link string) string {
	return fmt.Sprintf(`[{"type": "text", "text": {"content": "See", "link": {"url": %q}}}]`, link)
}

func mention(pageID string) string {
	return fmt.Sprintf(`[{"type": "mention", "mention": {"type": "page", "page": {"id": %q}}}]`, pageID)
}

func addressOf(pageID string) string {
	return "https://www.notion.so/" + strings.ReplaceAll(pageID, "-", "")
}

// decoded is a property's id as views give it.
func decoded(id string) string {
	id, _ = url.PathUnescape(id)
	return id
}

func (w *workshop) add(parent, kind, content string, args ...any) string {
	return w.Add(parent, kind, parse(content, args...))
}

func (w *workshop) line(parent, kind, content string) string {
	return w.add(parent, kind, `{"rich_text": %s}`, text(content))
}

func (w *workshop) page(parent, title string) string {
	return w.add(parent, "child_page", `{"properties": {"title": {"type": "title", "title": %s}}}`, text(title))
}

// database is one of the template's, with its data source.
type database struct {
	*workshop
	id, source string
}

func (w *workshop) database(parent, title string) database {
	d := database{workshop: w}
	d.id = w.add(parent, "child_database", `{"title": %s, "description": [], "is_inline": true}`, text(title))
	d.source = w.add(d.id, "data_source", `{"title": %s}`, text(title))
	d.property("Name", `{"title": {}}`)
	return d
}

func (d database) property(name, config string, args ...any) string {
	return d.AddProperty(d.source, name, parse(config, args...))
}

func (d database) row(title, values string, args ...any) string {
	id := d.add(d.source, "child_page", `{"properties": {}}`)
	d.SetValues(id, parse(`{"Name": {"title": %s}}`, text(title)))
	d.SetValues(id, parse(values, args...))
	return id
}

// view adds a view of d's data source to the database parent.
func (d database) view(parent, name, kind, settings string, args ...any) string {
	view := parse(settings, args...)
	view["name"] = name
	view["type"] = kind
	view["data_source_id"] = d.source
	return d.Add(parent, "view", view)
}

func (w *workshop) config() json.RawMessage {
	return fmt.Appendf(nil, `{"notion_template_id": %q}`, w.root)
}

// request is a new consent of Ada's.
func (w *workshop) request() *integration.AccessRequest {
	return &integration.AccessRequest{
		Connection: w.app, Config: w.config(), Account: integration.Account{Token: w.token(sim.Ada)},
		SaveReceipt: func(context.Context, json.RawMessage) error { return nil },
		SaveToken:   func(context.Context, oauthclient.Token) error { return nil },
	}
}

// grant repeats Grant as the job does, up to a number of tries. It returns the last error.
func (w *workshop) grant(req *integration.AccessRequest, tries int) (err error) {
	for tries > 0 {
		_, err = w.platform.Grant(w.t.Context(), req)
		if err == nil || integration.FailureOf(err).Kind != integration.RetryLater {
			break
		}
		if integration.FailureOf(err) != integration.ErrUnfinished {
			tries--
		}
	}
	return err
}

// copy makes a copy for Ada, and returns its losses.
func (w *workshop) copy() []string {
	w.t.Helper()
	req := w.request()
	w.must(w.grant(req, 1))
	return w.platform.Losses(req.Receipt)
}

func (w *workshop) warning() string {
	w.t.Helper()
	picks, err := w.platform.Pick(w.t.Context(), w.app, w.config())
	w.must(err)
	return strings.Join(picks.Warnings, "\n")
}

func (w *workshop) wantIn(got string, wants ...string) {
	w.t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			w.t.Errorf("%q is not in:\n%s", want, got)
		}
	}
}

// wantLosses checks that there is one loss for each text, and no other.
func (w *workshop) wantLosses(losses []string, wants ...string) {
	w.t.Helper()
	wants = slices.DeleteFunc(wants, func(want string) bool { return want == "" })
	w.wantIn(strings.Join(losses, "\n"), wants...)
	if len(losses) != len(wants) {
		w.t.Errorf("want %d losses, got:\n%s", len(wants), strings.Join(losses, "\n"))
	}
}

func (w *workshop) wantOutline(want string) {
	w.t.Helper()
	if got := w.Outline(sim.Ada); got != want {
		w.t.Errorf("the copy is:\n%s\nwant:\n%s", got, want)
	}
}

// wantSame checks that Ada's copy equals the template, up to the first line that contains end.
func (w *workshop) wantSame(end string) {
	w.t.Helper()
	copied := append(strings.Split(w.Dump(sim.Ada), "\n"), "no more lines")
	for i, want := range strings.Split(w.Dump(sim.Seller), "\n") {
		if end != "" && strings.Contains(want, end) {
			return
		}
		if copied[i] != want {
			w.t.Fatalf("line %d of the copy is\n%s\nwant\n%s", i, copied[i], want)
		}
	}
}
