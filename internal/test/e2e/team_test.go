//go:build slow

package e2e_test

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestAnEmptyBusinessPlaysEverySceneUnderItsBrand(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	b := signIn(t, env)
	b.Click("Settings")
	b.Fill("Support address", "help@example.com")
	b.Fill("Colour", "#ffe600")
	b.Click("Save brand")
	logo, file := image.NewRGBA(image.Rect(0, 0, 64, 64)), new(bytes.Buffer)
	draw.Draw(logo, image.Rect(14, 14, 50, 50), image.NewUniform(color.RGBA{R: 15, G: 118, B: 110, A: 255}),
		image.Point{}, draw.Src)
	env.Must(png.Encode(file, logo))
	b.Upload("logo.png", file.Bytes())
	b.Click("Upload logo")
	b.See("The logo is saved.")
	b.Audit("settings-brand")

	b.Click("Test mode")
	b.See("This is not your live data", "No test purchases yet")
	b.Audit("test-panel-empty")
	b.Click("Create sample products")
	b.Click("Play the purchase")
	key := b.Text(".value code")
	env.LastMail().Find(key)
	b.See("Written to")
	purchase := b.URL()
	b.Click("View the e-mail")
	b.See(key, "help@example.com")
	b.Audit("test-mail")
	b.Open(purchase)
	b.Click("Open their portal")
	b.See("Nothing here was really bought.")
	b.Audit("portal-branded-entry")
	b.Click("Continue")
	b.See("Sample license key", "Test mode")
	b.Audit("portal-branded")
	b.Click("Back to")
	b.Click("Refund the payment")
	b.See("The payment is refunded.")
	b.Click("Play another")
	b.Click("Subscription")
	b.Audit("test-panel")
	b.Click("Play the purchase")
	b.See("A cancellation revokes all")
	b.Audit("test-purchase")

	twin := env.Twin()
	const refunded = "Sample license key Revoked refund"
	b.Click("Fail the renewal")
	twin.WantGrants(refunded, "Sample license key Revoked subscription_on_hold")
	b.Click("Recover the payment")
	b.Click("Change plan")
	twin.WantGrants(refunded, "Sample license key Delivered", "Sample extra feature Delivered")
	b.Click("Cancel the subscription")
	twin.WantGrants(refunded, "Sample license key Revoked subscription_cancelled",
		"Sample extra feature Revoked subscription_cancelled")
	b.Click("Leave test mode")
	b.SeeNo("This is not your live data")
	b.Open(env.URL + "/dashboard/test")
	b.Audit("test-panel-live")
	env.WantGrants()
}

func TestMerchantActsInBulk(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	env.ExpectFailure("violates check constraint")
	product := env.Product("Sample Suite", env.Entitlement(domain.TypeLicenseKey, "Suite key", `{}`))
	env.Entitlement(domain.TypeFeatureFlag, "Priority support", `{"feature_id": "support"}`)
	env.Buy("first@example.com", "pay_1", product)
	env.Buy("second@example.com", "pay_2", product)

	b := signIn(t, env)
	b.Open(env.URL + "/dashboard/products/" + product)
	b.Click("Priority support")
	b.Click("Suite key")
	b.Click("Save changes")
	b.Audit("product")
	b.Click("Apply to existing customers")

	// So few are counted at once, so the count is set back to be looked at.
	env.Exec("UPDATE bulk_actions SET status = $1", domain.BulkCounting)
	b.Open(b.URL())
	b.See("Counting…", "Nothing happens until you confirm.")
	b.Audit("bulk-counting")
	env.Exec("UPDATE bulk_actions SET status = $1", domain.BulkReady)
	b.See("2 purchases of 2 customers", "2 purchases will lose it", "2 purchases will get it")
	b.Audit("bulk-count")

	// The database refuses the second purchase, which keeps the action running.
	env.Exec("ALTER TABLE bulk_actions ADD CONSTRAINT outage CHECK (handled <= 1)")
	b.Click("Apply to 2 purchases")
	b.See("1 of 2 purchases", "Running")
	b.Audit("bulk-running")
	b.TabTo("Stop here")
	b.AwaitUpdate()
	if b.Focus() != "Stop here" {
		t.Fatalf("an update moved the focus to %q", b.Focus())
	}
	b.Follow()
	b.See("Stopped", "It did not reach 1 purchase.")
	b.Audit("bulk-stopped")
	env.Exec("ALTER TABLE bulk_actions DROP CONSTRAINT outage")
	b.Click("Sample Suite")
	b.Click("Apply to existing customers")
	b.Click("Apply to 1 purchase")
	b.See("1 of 1 purchase", "Done")

	b.Click("Grants")
	b.TabTo("Select Priority support of first@example.com")
	b.Press(" ")
	b.TabTo("Revoke these")
	b.Follow()
	b.See("1 grant of 1 customer", "first@example.com")
	b.TabTo("Revoke 1 grant")
	b.Follow()
	b.See("Done")
	env.WantGrants("Suite key Revoked entitlement_removed", "Suite key Revoked entitlement_removed",
		"Priority support Revoked manual", "Priority support Delivered")
	b.Click("All bulk actions")
	b.Audit("bulk-actions")
}

func TestOwnerBuildsATeamAndGetsBackIn(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	b := signIn(t, env)
	b.Click("Sample Studio")
	b.Fill("Business name", "Sample Press")
	b.Click("Create business")
	b.Click("Sample Press")
	b.Audit("businesses")
	b.Click("Open Sample Studio")
	b.Click("Team")
	b.See("No open invitations", "Only owner")
	for _, email := range []string{"mistake@example.com", "helper@example.com"} {
		b.Fill("E-mail address", email)
		b.Click("Send invitation")
	}
	b.Fill("E-mail address", "third@example.com")
	// Another tab switches the login.
	env.Exec("UPDATE logins SET business_id = $1", env.Twin().Business.ID)
	b.Click("Send invitation")
	b.See("Nothing was changed", "in test mode")
	b.Audit("other-business")
	b.Click("Switch back and send it")
	b.Confirm("Withdraw third@example.com")
	b.Confirm("Withdraw mistake@example.com")
	b.Audit("team")

	b.Open(b.Text(".value code"))
	b.Audit("join")
	b.Fill("Password", apptest.Password)
	b.Click("Accept the invitation")
	b.See("helper@example.com")
	b.SeeNo("API keys")
	b.Click("helper@example.com")
	b.Fill("Current password", apptest.Password)
	b.Fill("New password", "another password")
	b.Click("Change password")
	b.See("Your password is changed")
	b.Audit("account-support")
	b.Click("Sign out")

	b.Click("Forgot your password?")
	b.Audit("forgot-password")
	b.Fill("E-mail address", env.Owner)
	b.Click("E-mail me a link")
	b.Audit("reset-requested")
	b.Open(env.LastMail().Find(`http\S+`))
	b.Audit("reset-password")
	b.Fill("New password", "another password")
	b.Click("Save and sign in")
	b.Click("Team")
	b.Confirm("Make owner helper@example.com")
	b.Confirm("Remove helper@example.com")
	b.Click("Audit log")
	b.See("Removed a team member", "Joined the team", "Reset their password")
	b.Audit("audit-log")
	b.Fill("Find a person or an id", "nobody")
	b.See("No entries match")
}
