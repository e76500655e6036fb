package browser

import (
	"context"
	"strings"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"golang.org/x/sync/errgroup"
)

// Keys for [Browser.Press].
const (
	Enter  = kb.Enter
	Escape = kb.Escape
)

// Press sends keys to whatever has the focus.
func (b *Browser) Press(keys string) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys))
}

// PressControl presses a key with Ctrl held.
func (b *Browser) PressControl(key string) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(key, chromedp.KeyModifiers(kb.ModifierCtrl)))
}

// Focus is the name of the control that has the focus, or "".
func (b *Browser) Focus() string {
	b.t.Helper()
	return Eval[string](b, `document.activeElement === document.body ? "" : (`+nameOf+`)(document.activeElement)`)
}

// TabTo presses Tab until the control whose name starts so has the focus.
func (b *Browser) TabTo(name string) {
	b.t.Helper()
	b.WaitFor("a control named "+quote(name), named(controls, name))
	for range 200 {
		b.Press("\t")
		if strings.HasPrefix(b.Focus(), name) {
			return
		}
	}
	b.t.Fatalf("Tab does not reach %q on %s", name, b.URL())
}

// Follow presses Enter, and waits for the page that it leads to.
func (b *Browser) Follow() {
	b.t.Helper()
	Eval[bool](b, "document.clickedHere = true")
	b.Press(Enter)
	b.WaitFor("the page after Enter", "!document.clickedHere")
}

// PickFile presses Space, and chooses a file if that opens the system's picker.
func (b *Browser) PickFile(name string, content []byte) {
	b.t.Helper()
	call(b, page.SetInterceptFileChooserDialog, page.SetInterceptFileChooserDialogParams{Enabled: true})
	ctx, cancel := context.WithTimeout(b.ctx, waitLimit)
	defer cancel()
	_, err := chromedp.Run(ctx, chromedp.WaitEvent(page.FileChooserOpened,
		func(page.EventFileChooserOpened) bool { return true }, chromedp.KeyEvent(" ")))
	b.must(err)
	b.Upload(name, content)
}

const controls = "a[href], button, input, select, textarea, summary"

// startWalk puts the focus before the first control, and from then on judges
// each one before Tab leaves it. It returns how many there are.
const startWalk = `(() => {
	const scope = document.querySelector("dialog[open]") ?? document.body;
	const isStop = (e) => !e.disabled && e.checkVisibility() && (e.type !== "radio" || e.checked);
	const walk = window.walk = {left: new Set([...scope.querySelectorAll("` + controls + `")].filter(isStop)), faults: [], before: document.activeElement};
	const isRinged = (e) => e && ((style) => style.clipPath === "none" && style.opacity > 0 && style.outlineStyle !== "none")(getComputedStyle(e));
	const isInSight = (e) => [...e.getClientRects()].some((box) => [box.top + 2, box.top + box.height / 2, box.bottom - 2].some((y) =>
		e.contains(document.elementsFromPoint(box.left + box.width / 2, y).find((above) => !above.closest(".toast")))));
	walk.judge = () => {
		const control = document.activeElement;
		if (!walk.left.delete(control)) return;
		const ring = [control, control.closest("label")].find(isRinged);
		if (!ring) walk.faults.push("shows no focus on " + control.outerHTML.slice(0, 200));
		else if (!isInSight(ring)) walk.faults.push("hides the focus on " + control.outerHTML.slice(0, 200));
	};
	document.addEventListener("keydown", walk.judge);
	scope.tabIndex = -1;
	scope.focus();
	scope.removeAttribute("tabindex");
	return walk.left.size;
})()`

const endWalk = `(() => {
	document.removeEventListener("keydown", walk.judge);
	document.activeElement.blur();
	walk.before.focus();
	return [...walk.faults, ...[...walk.left].map((e) => "lets Tab pass by " + e.outerHTML.slice(0, 200))];
})()`

// checkKeyboard tabs through the page. Each control must be reached, and show its focus in plain sight.
func (b *Browser) checkKeyboard(name string) {
	b.t.Helper()
	left := Eval[int](b, startWalk)
	// A date takes four presses, so the first round may not be enough.
	for round := 0; left > 0 && round < 12; round++ {
		b.tab(left)
		left = Eval[int](b, "walk.judge(), walk.left.size")
	}
	for _, fault := range Eval[[]string](b, endWalk) {
		b.t.Errorf("%s %s", name, fault)
	}
}

// tab presses Tab many times without waiting between them, which would take most of an audit's time.
func (b *Browser) tab(times int) {
	b.t.Helper()
	var presses errgroup.Group
	for range times {
		presses.Go(func() error {
			_, err := chromedp.Call(b.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{
				Type: "rawKeyDown", Key: "Tab", Code: "Tab", WindowsVirtualKeyCode: 9,
			})
			return err
		})
	}
	b.must(presses.Wait())
}
