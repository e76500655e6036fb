//go:build slow

package e2e_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/browser"
)

func TestPortalWorksWithoutScript(t *testing.T) {
	w, role := startWithDiscord(t)
	files := w.Entitlement(domain.TypeDigitalFiles, "Handbook", `{}`)
	w.File(files, "guide.txt", "sample content")
	key := w.Buy(apptest.Buyer, "pay_1", w.Product("Pro",
		w.Entitlement(domain.TypeLicenseKey, "Key", `{"activations_limit": 1}`), files, role))[0].Key.Text
	w.Call("POST", "/licenses/activate", apptest.JSON{"license_key": key, "name": "Old laptop"}).
		Want(http.StatusCreated)

	b := browser.Start(t).WithoutScript()
	b.Open(w.LastMail().Find(`http\S+/accept/\S+`))
	// The delivery is held up, to be waited for on a page that cannot update itself.
	b.Click("Connect Discord")
	w.ExpectFailure("violates check constraint")
	w.Exec("ALTER TABLE placements ADD CONSTRAINT outage CHECK (false) NOT VALID")
	b.Click("Continue as " + sim.Ada)
	b.See("Setting this up on Discord")
	w.Exec("ALTER TABLE placements DROP CONSTRAINT outage")
	w.Eventually("the role", func() bool {
		w.Exec("UPDATE river_job SET state = 'available', scheduled_at = now() WHERE state = 'retryable'")
		return w.Grants()[2].Platform.Presence == domain.PresenceIn
	})
	b.Click("Check again")
	b.See("You are in the server")

	b.Click("See all your purchases")
	b.Fill("E-mail address", apptest.Buyer)
	b.Click("E-mail me")
	b.Open(w.LastMail().Find(`http\S+/enter\S+`))
	b.Click("Continue")
	b.SeeNo(key)
	b.Click("Reveal")
	b.See(key, "Every activation is in use")
	if got := string(b.Download("Download", "guide.txt")); got != "sample content" {
		t.Errorf("downloaded %q", got)
	}
	b.Confirm("Deactivate Old laptop")
	b.See("0 of 1 device")
	b.Confirm("Change account")
	b.Click("Continue as " + sim.Ben)
	w.await(w.Discord.Standing, sim.Ben, "in Patron")

	b.Click("Sign out")
	b.Fill("E-mail address", apptest.Buyer)
	b.Click("E-mail me")
	b.Fill("Six-digit code", strings.TrimPrefix(w.LastMail().Find(`code: \d{6}`), "code: "))
	b.Click("Sign in")
	b.See("Your purchases")
}
