package main

import (
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestDoctorNamesWhatIsWrong(t *testing.T) {
	t.Parallel()
	smtp := apptest.StartMailServer(t)
	e := apptest.Start(t)
	settings := []string{
		"DATABASE_URL=" + e.Config.DatabaseURL, "GRANTLINE_DATA_DIR=" + e.Config.DataDir, "GRANTLINE_BASE_URL=" + e.URL,
	}
	for name, value := range smtp.Settings {
		settings = append(settings, name+"="+value)
	}
	command(t, settings, "doctor").
		ends(0, "connected to the mail server", "nothing is overdue", "stored, read and deleted")

	e.Buy(apptest.Buyer, "pay_1",
		e.Product("Studio", e.Entitlement(domain.TypeLicenseKey, "Key", `{"fulfillment_mode": "manual"}`)))
	e.Exec("UPDATE history SET at = at - interval '1 day'")
	smtp.Down.Store(true)
	command(t, append(settings, "GRANTLINE_SECRET_KEY="+sampleKey), "doctor").
		ends(1, "FAIL  Secret key", "FAIL  Mail", "grants waiting for the merchant: 1")
	command(t, append(settings, "DATABASE_URL="+testdb.Empty(t)), "doctor").ends(1, "has never run on this database")
}
