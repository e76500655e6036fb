package handlers

import (
	"testing"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/views/words"
)

func TestTheAuditLogHasWordsForEveryAction(t *testing.T) {
	for _, r := range Routes(&web.Services{Links: &links.Builder{}}) {
		// Whoever asks for a reset is nobody yet, so there is no entry.
		if action := r.Method + " " + r.Path; r.audited() && words.Deed(action) == action && r.Path != "/dashboard/forgot-password" {
			t.Errorf("views/words has no deed for %s", action)
		}
	}
}
