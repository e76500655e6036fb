// Package browser drives real Chromium as a person would: by the words on
// buttons and labels. Any console error or policy violation fails the test.
package browser

import (
	"context"
	"encoding/json"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

const waitLimit = 60 * time.Second

// Browser is one window of Chromium, with cookies and storage of its own.
type Browser struct {
	t         testing.TB
	ctx       context.Context
	downloads string
	scripted  bool
	failing   atomic.Bool
}

// Start opens Chromium, from GRANTLINE_TEST_CHROMIUM or the PATH, until the test ends.
func Start(t testing.TB) *Browser {
	t.Helper()
	b := &Browser{t: t, downloads: t.TempDir(), scripted: true}
	ctx, closeTab := chromedp.NewContext(borrowProcess(t).ctx, chromedp.WithNewBrowserContext())
	b.ctx = ctx

	messages, watched := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(watched)
		for message, err := range messages {
			// A page that is meant to answer 4xx is logged too. Tests check those by their words.
			refused := message.Source == "network" && strings.Contains(message.Text, "status of 4") &&
				!strings.Contains(message.URL, "/static/")
			refused = refused || (b.failing.Load() &&
				(strings.Contains(message.Text, "status of 500") || strings.Contains(message.Text, "Error Code 500")))
			if err == nil && !refused && (message.Type == "error" || message.IsException()) {
				t.Errorf("the console has an error from %s: %s", message.URL, message.Text)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		<-watched
	})

	call(b, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	_, err := chromedp.CallBrowser(ctx, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{
		Behavior: "allow", DownloadPath: b.downloads, BrowserContextID: b.contextID(),
	})
	b.must(err)
	b.emulate(desktop, "light")
	return b
}

func (b *Browser) contextID() cdp.BrowserContextID {
	return chromedp.FromContext(b.ctx).BrowserContextID
}

// WithoutScript turns JavaScript off for the pages opened from now on.
func (b *Browser) WithoutScript() *Browser {
	b.scripted = false
	call(b, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	return b
}

// ExpectServerErrors lets answers of 500 pass from now on, for a test that breaks the server.
func (b *Browser) ExpectServerErrors() { b.failing.Store(true) }

func (b *Browser) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatalf("Chromium: %v", err)
	}
}

func call[P, R any](b *Browser, command cdp.Command[P, R], params P) {
	b.t.Helper()
	_, err := chromedp.Call(b.ctx, command, params)
	b.must(err)
}

func (b *Browser) do(action chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, waitLimit)
	defer cancel()
	b.must(chromedp.Do(ctx, action))
}

func evaluate[T any](b *Browser, script string) (T, error) {
	ctx, cancel := context.WithTimeout(b.ctx, waitLimit)
	defer cancel()
	return chromedp.Run(ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
}

// Eval returns the value of a JavaScript expression.
func Eval[T any](b *Browser, script string) T {
	b.t.Helper()
	value, err := evaluate[T](b, script)
	b.must(err)
	return value
}

// WaitFor waits until a JavaScript expression is true, through any navigation.
func (b *Browser) WaitFor(what, script string) {
	b.t.Helper()
	b.until(what, func() bool {
		done, err := evaluate[bool](b, "document.readyState === 'complete' && Boolean("+script+")")
		return err == nil && done
	})
}

func (b *Browser) until(what string, done func() bool) {
	b.t.Helper()
	for deadline := time.Now().Add(waitLimit); !done(); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			page, _ := evaluate[string](b, `location.href + "\n" + document.body.innerText`)
			b.t.Fatalf("gave up waiting for %s, on %s", what, page)
		}
	}
}

func quote(text string) string {
	quoted, _ := json.Marshal(text)
	return string(quoted)
}
