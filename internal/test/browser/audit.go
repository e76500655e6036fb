package browser

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"sync"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/grantline/grantline/internal/test/testdb"
)

type screen struct {
	name          string
	width, height int64
}

var (
	desktop = screen{"desktop", 1360, 860}
	phone   = screen{"phone", 375, 760}
)

func (b *Browser) emulate(s screen, scheme string) {
	b.t.Helper()
	b.do(chromedp.EmulateViewport(s.width, s.height))
	call(b, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{
		{Name: "prefers-color-scheme", Value: scheme}, {Name: "prefers-reduced-motion", Value: "reduce"},
	}})
}

// OnPhone narrows the window to a phone's, until the next [Browser.Audit].
func (b *Browser) OnPhone() { b.emulate(phone, "light") }

// The rules of axe-core. Only those about colour can differ between two schemes at one width.
const (
	wcag22AA    = `["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]`
	colourRules = `["color-contrast", "link-in-text-block"]`
)

func violations(rules string) string {
	return `axe.run({runOnly: ` + rules + `, resultTypes: ["violations"], preload: false})
		.then((found) => found.violations.flatMap((v) => v.nodes.map((n) => v.id + " at " + n.html.slice(0, 200) + ": " + n.failureSummary)))`
}

// holdStill keeps a page that updates itself from doing so, for as long as window.still is set.
const holdStill = `(document.addEventListener("htmx:beforeSwap", (event) => window.still && event.preventDefault()), window.still = true)`

// Auditing turns on [Browser.Audit], which takes seconds for each page. The slow tests set it.
var Auditing bool

var audited sync.Map

// Audited lists the path of each page that any browser has audited.
func Audited() (paths []string) {
	for path := range audited.Range {
		paths = append(paths, fmt.Sprint(path))
	}
	return paths
}

// Audit checks the page as it stands, at a desktop's width and a phone's, light
// and dark: axe-core finds nothing against WCAG 2.2 AA, it never scrolls
// sideways, and Tab reaches every control. If GRANTLINE_TEST_SCREENSHOTS names a
// folder, it also saves the four screenshots there. It does nothing unless [Auditing] is set.
func (b *Browser) Audit(name string) {
	b.t.Helper()
	if !b.scripted {
		b.t.Fatal("an audit needs JavaScript")
	}
	if !Auditing {
		return
	}
	b.WaitFor("the page", holdStill)
	audited.Store(Eval[string](b, "location.pathname"), true)
	for _, view := range []struct {
		screen
		scheme, rules string
	}{{phone, "light", colourRules}, {phone, "dark", wcag22AA}, {desktop, "dark", colourRules},
		{desktop, "light", wcag22AA}} {
		b.emulate(view.screen, view.scheme)
		if folder := os.Getenv("GRANTLINE_TEST_SCREENSHOTS"); folder != "" {
			b.screenshot(filepath.Join(folder, name+"-"+view.name+"-"+view.scheme+".png"))
		}
		b.check(name+" ("+view.name+", "+view.scheme+")", view.rules)
	}
	b.checkKeyboard(name)
	Eval[bool](b, "window.still = false")
}

func (b *Browser) check(page, rules string) {
	b.t.Helper()
	if over := Eval[int](b, "document.documentElement.scrollWidth - document.documentElement.clientWidth"); over > 0 {
		b.t.Errorf("%s scrolls sideways by %d px", page, over)
	}
	if !Eval[bool](b, "'axe' in window") {
		_, here, _, _ := runtime.Caller(0)
		source, err := os.ReadFile(filepath.Join(filepath.Dir(here), "../node/node_modules/axe-core/axe.min.js"))
		if err != nil {
			testdb.Missing(b.t, "axe-core", "make test installs it, given npm")
		}
		Eval[bool](b, string(source)+";true")
	}
	for _, violation := range Eval[[]string](b, violations(rules)) {
		b.t.Errorf("%s breaks %s", page, violation)
	}
}

func (b *Browser) screenshot(path string) {
	b.t.Helper()
	Eval[bool](b, "scrollTo(0, 0), true")
	image, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
	b.must(err)
	b.must(os.MkdirAll(filepath.Dir(path), 0o750))
	b.must(os.WriteFile(path, image, 0o600))
}
