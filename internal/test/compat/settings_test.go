package compat

import (
	"regexp"
	"testing"

	"github.com/grantline/grantline/internal/app"
)

func TestReleasedSettingsKeepTheirFlagsAndDefaults(t *testing.T) {
	checkReleases(t, "settings.txt", describeSettings(app.SettingsHelp()), missingEntries)
}

func TestARemovedSettingOrAChangedDefaultIsReported(t *testing.T) {
	released := "  --addr, GRANTLINE_ADDR\n    Address (default :8080)\n  --data-dir, GRANTLINE_DATA_DIR\n    Folder\n"
	changed := "  --addr, GRANTLINE_ADDR\n    Other words (default :80)\n"
	wantMessages(t, missingEntries(describeSettings(released), describeSettings(changed)),
		`GRANTLINE_ADDR was --addr with the default ":8080", and is now --addr with the default ":80"`,
		"GRANTLINE_DATA_DIR is gone")
}

var usageEntry = regexp.MustCompile(`(?m)^  (--\S+), (\w+)\n.*?(?: \(default (.*)\))?$`)

// describeSettings reads the help text, which is built from the same list as the parser.
func describeSettings(usage string) []entry {
	var entries []entry
	for _, match := range usageEntry.FindAllStringSubmatch(usage, -1) {
		flag, variable, preset := match[1], match[2], match[3]
		entries = append(entries, entry{variable, flag + ` with the default "` + preset + `"`})
	}
	return entries
}
