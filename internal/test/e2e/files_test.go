//go:build slow

package e2e_test

import (
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestEmptyAndMissingFilesAreExplained(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t, apptest.StartMailServer(t).Settings)
	handbook := env.Entitlement(domain.TypeDigitalFiles, "دليل Setup السريع",
		`{"instructions": "افتح ملف Setup ثم اتبع الخطوات."}`)
	file := env.File(handbook, "guide.pdf", "sample content")
	extras := env.Entitlement(domain.TypeDigitalFiles, "Extras", `{}`)
	product := env.Product("Sample Book", handbook, extras)
	grant := env.Buy(apptest.Buyer, "pay_1", product)[0]
	env.Buy(apptest.Buyer, "pay_2", env.Product("Sample Pass"))
	env.Must(env.Files.Delete(t.Context(), file))
	env.Drain()

	b := signIn(t, env)
	b.Open(env.Links.MailedDownload(grant.Grant, file.ID))
	b.See("This file is not available just now")
	b.Audit("portal-file-missing")
	b.Open(env.PortalLink(apptest.Buyer))
	b.Click("Continue to your purchases")
	b.Audit("portal-files-awaited")
	b.Open(env.URL + "/dashboard/products/" + product)
	b.Audit("product-without-files")
	b.Open(env.URL + "/dashboard?retried=" + grant.ID)
	b.See("1 file missing", "sold with nothing to download", "sold with nothing attached")
	b.Audit("home-files")
	b.Click("Add files Extras")
	b.Audit("entitlement-without-files")
	b.Upload("extras.txt", []byte("sample"))
	b.See("6 bytes")
	b.SeeNo("no file and no link")
}
