package domain_test

import (
	"slices"
	"testing"

	"github.com/grantline/grantline/internal/domain"
)

func TestOnlyLiveGrantsThatTheirEmailLeftOutAreSkipped(t *testing.T) {
	t.Parallel()
	coverage := domain.MailCoverage{
		Live:   []string{"never queued", "unsent", "sent", "skipped"},
		Queued: []string{"unsent", "sent", "skipped", "skipped", "revoked"},
		Unsent: []string{"unsent"},
		Sent:   []string{"sent"},
	}
	if got := coverage.SkippedGrants(); !slices.Equal(got, []string{"skipped"}) {
		t.Errorf("the skipped grants are %q", got)
	}
}
