package domain_test

import (
	"testing"

	"github.com/grantline/grantline/internal/domain"
)

func TestAnAlertCaseIsWordedFromItsFacts(t *testing.T) {
	t.Parallel()
	type facts = domain.AlertFacts
	ada := domain.Customer{ID: "cus_1", Name: "Ada"}
	for _, test := range []struct {
		kind                  domain.AlertKind
		facts                 facts
		subject, cause, state string
	}{
		{domain.AlertConnections, facts{Name: "discord", Message: "No.", Remedy: "Fix."}, "discord", "No. Fix.", ""},
		{domain.AlertPools, facts{Name: "Keys"}, "Keys", "Sales wait for a key.", ""},
		{domain.AlertEvents, facts{Name: "sale", Message: "Bad."}, "sale", "Bad.", "failed"},
		{domain.AlertEvents, facts{Status: "product"}, "", "", "product"},
		{domain.AlertEvents, facts{}, "", "It has not been processed. The server’s log says why.", "failed"},
		{domain.AlertWebhooks, facts{Status: "failed"}, "", "", "failed"},
		{domain.AlertWebhooks, facts{ResponseStatus: new(int32(500))}, "", "It answered with status 500.", ""},
		{domain.AlertWebhooks, facts{Message: "Timed out.", ResponseStatus: new(int32(0))}, "", "Timed out.", ""},
		{domain.AlertUndelivered, facts{Status: "Failed", Remedy: "Fix."}, "", "Fix.", "failed"},
		{domain.AlertUndelivered, facts{GrantType: domain.TypeLicenseKey}, "", "", "key"},
		{domain.AlertUndelivered, facts{Awaiting: domain.PartyPlatform}, "", "", "platform"},
		{domain.AlertMails, facts{EntitlementName: "Book", Customer: ada}, "Book for Ada", "", ""},
	} {
		got := domain.NewAlertCase(test.kind, test.facts)
		if got.Subject != test.subject || got.Cause != test.cause || got.State != test.state {
			t.Errorf("%s with %+v gave %+v", test.kind, test.facts, got)
		}
	}
}
