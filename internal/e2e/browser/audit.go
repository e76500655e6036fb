package browser

import (
	"os"
	"path/filepath"
	"runtime"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/grantline/grantline/internal/testdb"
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

const violations = `axe.run({runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"], resultTypes: ["violations"], preload: false})
	.then((found) => found.violations.flatMap((v) => v.nodes.map((n) => v.id + " at " + n.html.slice(0, 200) + ": " + n.failureSummary)))`

// Audit checks the page as it stands with axe-core, for WCAG 2.2 AA, light at a
// desktop's width and dark at a phone's, and checks that it never scrolls
// sideways. If GRANTLINE_TEST_SCREENSHOTS names a folder, it also saves
// screenshots there, at both widths in both schemes.
func (b *Browser) Audit(name string) {
	b.t.Helper()
	defer b.emulate(desktop, "light")
	folder := os.Getenv("GRANTLINE_TEST_SCREENSHOTS")
	for _, s := range []screen{desktop, phone} {
		for _, scheme := range []string{"light", "dark"} {
			checked := (s == desktop) == (scheme == "light")
			if !checked && folder == "" {
				continue
			}
			b.emulate(s, scheme)
			if folder != "" {
				b.screenshot(filepath.Join(folder, name+"-"+s.name+"-"+scheme+".png"))
			}
			if checked {
				b.check(name + " (" + s.name + ", " + scheme + ")")
			}
		}
	}
}

func (b *Browser) check(page string) {
	b.t.Helper()
	if over := Eval[int](b, "document.documentElement.scrollWidth - document.documentElement.clientWidth"); over > 0 {
		b.t.Errorf("%s scrolls sideways by %d px", page, over)
	}
	if !b.scripted {
		return
	}
	if !Eval[bool](b, "'axe' in window") {
		_, here, _, _ := runtime.Caller(0)
		source, err := os.ReadFile(filepath.Join(filepath.Dir(here), "../node/node_modules/axe-core/axe.min.js"))
		if err != nil {
			testdb.Missing(b.t, "axe-core", "make test installs it, given npm")
		}
		Eval[bool](b, string(source)+";true")
	}
	for _, violation := range Eval[[]string](b, violations) {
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
