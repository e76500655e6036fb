package main

import (
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/grantline/grantline/internal/test/testdb"
)

func TestALaterStartNamesTheSettingsThatItIgnores(t *testing.T) {
	t.Parallel()
	settings := []string{
		"DATABASE_URL=" + testdb.New(t), "GRANTLINE_DATA_DIR=" + t.TempDir(), "GRANTLINE_API_KEY=" + sampleKey,
	}
	owner := []string{"GRANTLINE_ADMIN_EMAIL=owner@example.com", "GRANTLINE_ADMIN_PASSWORD=sample password"}
	const changedKey = "GRANTLINE_API_KEY=changed-" + sampleKey
	for _, start := range []struct {
		more    []string
		ignored string
	}{
		{nil, ""},
		{[]string{changedKey}, "GRANTLINE_API_KEY"},
		{owner, ""},
		{owner, ""},
		{with(owner, changedKey), "GRANTLINE_API_KEY"},
		{with(owner, "GRANTLINE_ADMIN_EMAIL=changed@example.com"), "GRANTLINE_ADMIN_EMAIL"},
		{with(owner, "GRANTLINE_ADMIN_PASSWORD=changed password"), "GRANTLINE_ADMIN_PASSWORD"},
	} {
		p := command(t, with(settings, start.more...), "serve").serving()
		p.stop(syscall.SIGTERM)
		warnings := regexp.MustCompile(`\w+ is ignored`).FindAllString(p.printed(), -1)
		ignored := strings.TrimSuffix(strings.Join(warnings, ", "), " is ignored")
		if ignored != start.ignored || strings.Contains(p.printed(), "changed") {
			t.Errorf("with %q, want a warning of %q and no value:\n%s", start.more, start.ignored, p.printed())
		}
	}
}
