package browser

import (
	"os"
	"path/filepath"
	"strings"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
)

// Open goes to a URL.
func (b *Browser) Open(url string) {
	b.t.Helper()
	b.do(chromedp.Navigate(url))
}

// URL is the address of the page.
func (b *Browser) URL() string { return Eval[string](b, "location.href") }

// Text is the visible text of the first element that a CSS selector matches.
func (b *Browser) Text(selector string) string {
	b.t.Helper()
	b.WaitFor(selector, "document.querySelector("+quote(selector)+")")
	return strings.TrimSpace(Eval[string](b, "document.querySelector("+quote(selector)+").innerText"))
}

const visibleText = `document.body.innerText.replace(/\s+/g, " ")`

// See waits until the page shows each text.
func (b *Browser) See(texts ...string) {
	b.t.Helper()
	for _, text := range texts {
		b.WaitFor(quote(text), visibleText+".includes("+quote(text)+")")
	}
}

// SeeNo waits until the page does not show the text.
func (b *Browser) SeeNo(text string) {
	b.t.Helper()
	b.WaitFor("the end of "+quote(text), "!"+visibleText+".includes("+quote(text)+")")
}

const nameOf = `(e) => (e.getAttribute("aria-label") ?? (e.labels?.[0] ?? e).textContent).replace(/\s+/g, " ").trim()`

// named is an expression for the first visible element of a kind with that
// name, or failing that one whose name starts so. An open dialog hides the rest.
func named(kinds, name string) string {
	return `((kinds, name) => {
		const nameOf = ` + nameOf + `;
		const visible = [...(document.querySelector("dialog[open]") ?? document).querySelectorAll(kinds)].filter((e) => e.checkVisibility());
		return visible.find((e) => nameOf(e) === name) ?? visible.find((e) => nameOf(e).startsWith(name + " ")) ??
			visible.find((e) => nameOf(e).startsWith(name));
	})(` + quote(kinds) + "," + quote(name) + ")"
}

// press clicks with the mouse, and reports whether that leaves the page.
func (b *Browser) press(name string) (navigates bool) {
	b.t.Helper()
	element := named("a, button, summary, input[type=checkbox], input[type=radio]", name)
	b.WaitFor("a control named "+quote(name), element)
	at := Eval[struct {
		X, Y      float64
		Navigates bool
	}](b, `((e) => {
		const target = e.labels?.[0] ?? e;
		target.scrollIntoView({block: "center"});
		const box = target.getClientRects()[0];
		const swaps = window.htmx && (e.hasAttribute("hx-get") || e.hasAttribute("hx-post") || e.form?.hasAttribute("hx-post"));
		const leaves = e.matches("a:not([target], [href^='#'])") || (e.type === "submit" && e.form);
		document.clickedHere = true;
		return {X: box.x + box.width / 2, Y: box.y + box.height / 2, Navigates: Boolean(leaves && !swaps)};
	})(`+element+")")
	b.do(chromedp.MouseClickXY(at.X, at.Y))
	return at.Navigates
}

// Click presses the link, button or option with that name, and waits for the page that follows.
func (b *Browser) Click(name string) {
	b.t.Helper()
	if b.press(name) {
		b.WaitFor("the page after "+quote(name), "!document.clickedHere")
	}
}

// Confirm presses a button that asks first, and then the dialog's own.
func (b *Browser) Confirm(name string) {
	b.t.Helper()
	b.Click(name)
	b.Click(b.Text("dialog[open] .destructive"))
}

// AwaitUpdate waits until the page has fetched a part of itself again.
func (b *Browser) AwaitUpdate() {
	b.t.Helper()
	Eval[bool](b, `document.addEventListener("htmx:afterOnLoad", () => window.updated = true, {once: true}), window.updated = false`)
	b.WaitFor("the page to update itself", "window.updated")
}

// Fill types into the control with that label, in place of what it holds.
func (b *Browser) Fill(label, text string) {
	b.t.Helper()
	element := named("input, textarea", label)
	b.WaitFor("a field labelled "+quote(label), element)
	Eval[bool](b, "((e) => { e.focus(); e.select(); return true; })("+element+")")
	if text == "" {
		b.Press("\b")
		return
	}
	call(b, input.InsertText, input.InsertTextParams{Text: text})
}

// Value is what the control with that label holds.
func (b *Browser) Value(label string) string {
	b.t.Helper()
	return Eval[string](b, named("input, textarea, select", label)+".value")
}

// Select picks the option whose text starts so in the select with that label.
func (b *Browser) Select(label, option string) {
	b.t.Helper()
	b.WaitFor("an option "+quote(option)+" of "+quote(label), `((e) => {
		const option = [...e.options].find((o) => o.text.startsWith(`+quote(option)+`));
		option.selected = true;
		return e.dispatchEvent(new Event("change", {bubbles: true}));
	})(`+named("select", label)+")")
}

// Upload chooses a file with that name and content in the page's file input.
func (b *Browser) Upload(name string, content []byte) {
	b.t.Helper()
	path := filepath.Join(b.t.TempDir(), name)
	b.must(os.WriteFile(path, content, 0o600))
	b.do(chromedp.SetUploadFiles(chromedp.CSS("input[type=file]"), []string{path}))
}

// Download presses the link with that name, and returns the file that is saved as fileName.
func (b *Browser) Download(name, fileName string) []byte {
	b.t.Helper()
	b.press(name)
	return b.Downloaded(fileName)
}

// Downloaded waits for a download to be saved as fileName, and returns it.
func (b *Browser) Downloaded(fileName string) []byte {
	b.t.Helper()
	var content []byte
	b.until("the download of "+fileName, func() bool {
		content, _ = os.ReadFile(filepath.Join(b.downloads, fileName))
		return len(content) > 0
	})
	b.must(os.Remove(filepath.Join(b.downloads, fileName)))
	return content
}

// Clipboard is the text last copied.
func (b *Browser) Clipboard() string {
	b.t.Helper()
	_, err := chromedp.CallBrowser(b.ctx, cdpbrowser.SetPermission, cdpbrowser.SetPermissionParams{
		Permission: &cdpbrowser.PermissionDescriptor{Name: "clipboard-read"}, Setting: "granted",
		BrowserContextID: b.contextID(),
	})
	b.must(err)
	return Eval[string](b, "navigator.clipboard.readText()")
}
