package handlers

import (
	"testing"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/infra/links"
)

func TestEveryChangingRouteHasALabelOrIsNotAudited(t *testing.T) {
	for _, r := range Routes(&web.Services{Links: &links.Builder{}}) {
		if r.audited() && r.auditLabel == "" {
			t.Errorf("%s needs .audit(label) or .notAudited()", r.pattern())
		}
		if !r.audited() && r.auditLabel != "" {
			t.Errorf("%s has a label, but is not audited", r.pattern())
		}
	}
}

func TestStoredActionsKeepTheirLabels(t *testing.T) {
	labelOf := auditLabeler(Routes(&web.Services{Links: &links.Builder{}}))
	for action, want := range map[string]string{
		"POST /grants/:grant_id/retry": "Retried a grant",
		"POST /grants/:renamed/retry":  "Retried a grant",
		"GET /exports/customers.csv":   "Exported the customers",
		"POST /events":                 "Sent an event",
		"grantline reset-password":     "Reset a password",
		"POST /unknown/:id":            "POST /unknown/:id",
	} {
		if got := labelOf(action); got != want {
			t.Errorf("%s reads %q, want %q", action, got, want)
		}
	}
}

func TestAMemberRouteIsClosedToSupportByDefault(t *testing.T) {
	if route(get, "/dashboard/added-later", Member, nil).allowsSupport {
		t.Error("a new route is open to support")
	}
}
