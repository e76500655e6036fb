//go:build slow

package e2e_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/browser"
)

func wantFocus(t *testing.T, b *browser.Browser, name string) {
	t.Helper()
	if got := b.Focus(); !strings.HasPrefix(got, name) {
		t.Fatalf("the focus is on %q, want %q", got, name)
	}
}

// revealAndCopy does both to the first key after the focus.
func revealAndCopy(t *testing.T, b *browser.Browser, key string) {
	t.Helper()
	b.SeeNo(key)
	b.TabTo("Reveal the license key")
	b.Press(" ")
	b.See(key)
	b.Press("\t" + browser.Enter)
	b.WaitFor("the key to be copied", `document.querySelector("[data-copy].copied")`)
	if copied := b.Clipboard(); copied != key {
		t.Errorf("the clipboard has %q, want the key", copied)
	}
}

// No step here uses the mouse.
func TestEverythingWorksByKeyboard(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	files := env.Entitlement(domain.TypeDigitalFiles, "Handbook", apptest.FilesByLink)
	key := env.Buy(apptest.Buyer, "pay_1", env.Product("Pro",
		env.Entitlement(domain.TypeLicenseKey, "Key", `{"activations_limit": 1}`), files))[0].Key.Text
	b := browser.Start(t)

	b.Open(env.URL + "/dashboard")
	b.TabTo("E-mail address")
	b.Press(env.Owner + "\t" + apptest.Password)
	b.Follow()
	b.Press("\t")
	wantFocus(t, b, "Skip to the content")
	b.Press(browser.Enter + "\t")
	b.WaitFor("the focus to skip the menu", `document.activeElement.closest("main")`)

	b.PressControl("k")
	wantFocus(t, b, "Search")
	b.Press("pay_1")
	b.Follow()
	b.TabTo("Key")
	b.Follow()
	revealAndCopy(t, b, key)

	// A dialog starts on its safe button, and gives the focus back however it is left.
	b.TabTo("Rotate key")
	for _, leave := range []string{browser.Escape, browser.Enter} {
		b.Press(browser.Enter)
		wantFocus(t, b, "Cancel")
		b.Press(leave)
		wantFocus(t, b, "Rotate key")
	}
	b.Press(browser.Enter)
	b.TabTo("New key")
	b.Press(key)
	b.Follow()
	b.See("must differ from the present one")
	b.Press(browser.Escape)
	b.WaitFor("the refusal to be dismissed", `!document.querySelector(".toast")`)

	b.OnPhone()
	b.TabTo("Menu")
	b.Press(browser.Enter + "\t")
	wantFocus(t, b, "Home")
	b.Press(browser.Escape)
	wantFocus(t, b, "Menu")
	b.Press(browser.Enter)
	b.TabTo("Grants")
	b.Follow()
	b.TabTo("Revoked")
	b.Press(browser.Enter)
	b.See("No grants match")
	wantFocus(t, b, "Revoked")

	b.Open(env.URL + "/dashboard/entitlements/" + files)
	b.TabTo("Drop files here")
	b.PickFile("guide.txt", []byte("sample content"))
	b.See("14 bytes")

	env.Call("POST", "/licenses/activate", apptest.JSON{"license_key": key, "name": "Old laptop"}).
		Want(http.StatusCreated)
	b.Open(env.URL + env.Portal())
	b.WaitFor("the address to have the focus", `document.activeElement.name === "email"`)
	b.Press(apptest.Buyer)
	b.Follow()
	b.WaitFor("the code to have the focus", `document.activeElement.name === "code"`)
	b.Press(strings.TrimPrefix(env.LastMail().Find(`code: \d{6}`), "code: "))
	b.Follow()
	revealAndCopy(t, b, key)
	b.TabTo("Deactivate Old laptop")
	b.Press(browser.Enter + "\t")
	b.Follow()
	b.See("0 of 1 device")
	b.TabTo("Download")
	b.Press(browser.Enter)
	if got := string(b.Downloaded("guide.txt")); got != "sample content" {
		t.Errorf("downloaded %q", got)
	}
}
