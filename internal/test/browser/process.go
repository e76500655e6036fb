package browser

import (
	"context"
	"os"
	"os/exec"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/grantline/grantline/internal/test/testdb"
)

// process is a running Chromium. Starting one takes seconds, so it serves one
// [Browser] after another. It never serves two at once, because they would
// share its clipboard.
type process struct {
	ctx  context.Context
	stop func()
}

var idle struct {
	sync.Mutex
	processes []process
}

// borrowProcess lends a Chromium until the end of the test. It is stopped if the test fails.
func borrowProcess(t testing.TB) process {
	t.Helper()
	p, found := takeIdle()
	if !found {
		p = startProcess(t)
	}
	t.Cleanup(func() {
		if t.Failed() {
			p.stop()
			return
		}
		idle.Lock()
		defer idle.Unlock()
		idle.processes = append(idle.processes, p)
	})
	return p
}

func takeIdle() (process, bool) {
	idle.Lock()
	defer idle.Unlock()
	if len(idle.processes) == 0 {
		return process{}, false
	}
	p := idle.processes[0]
	idle.processes = idle.processes[1:]
	return p, true
}

// StopAll stops every Chromium. Call it from TestMain, after the tests.
func StopAll() {
	idle.Lock()
	defer idle.Unlock()
	for _, p := range idle.processes {
		p.stop()
	}
	idle.processes = nil
}

func startProcess(t testing.TB) process {
	t.Helper()
	// Drawing an address bar that nobody sees takes half of the time to start.
	const unusedFeatures = "Translate,InitialWebUI,PreloadTopChromeWebUI," +
		"WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup"
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(findChromium(t)),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("hide-scrollbars", true),
		chromedp.Flag("disable-features", unusedFeatures),
		// Nothing but loopback can be reached, whatever a page or Chromium itself asks for.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	allocator, stopChromium := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeFirstTab := chromedp.NewContext(allocator)
	p := process{ctx: ctx, stop: func() {
		closeFirstTab()
		stopChromium()
	}}
	if err := chromedp.Do(ctx); err != nil {
		p.stop()
		t.Fatalf("start Chromium: %v", err)
	}
	return p
}

func findChromium(t testing.TB) string {
	t.Helper()
	for _, name := range []string{
		os.Getenv("GRANTLINE_TEST_CHROMIUM"), "chromium", "chromium-browser", "google-chrome",
		"/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
	} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	testdb.Missing(t, "Chromium", "install it, or set GRANTLINE_TEST_CHROMIUM")
	return ""
}
