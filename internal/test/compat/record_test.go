package compat

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var freeze = flag.String("freeze", "", "write the record of the present tree to this new folder of testdata")

// entry is one line of a record: a subject, a tab, and a fact about the subject.
type entry struct{ subject, fact string }

func (e entry) String() string { return e.subject + "\t" + e.fact }

// comparison returns one message for each promise of released that current breaks.
type comparison func(released, current []entry) []string

// checkReleases compares current with the named file of every release's record.
func checkReleases(t *testing.T, file string, current []entry, compare comparison) {
	t.Helper()
	if *freeze != "" {
		writeRecord(t, filepath.Join("testdata", *freeze, file), current)
	}
	releases, err := os.ReadDir("testdata")
	if err != nil || len(releases) == 0 {
		t.Fatalf("found no release in testdata: %v", err)
	}
	for _, release := range releases {
		released := readRecord(t, filepath.Join("testdata", release.Name(), file))
		for _, message := range compare(released, current) {
			t.Errorf("release %s: %s", release.Name(), message)
		}
	}
}

func readRecord(t *testing.T, path string) []entry {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil || len(text) == 0 {
		t.Fatalf("%s is empty or cannot be read: %v", path, err)
	}
	var entries []entry
	for line := range strings.Lines(string(text)) {
		subject, fact, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
		entries = append(entries, entry{subject, fact})
	}
	return entries
}

func writeRecord(t *testing.T, path string, entries []entry) {
	t.Helper()
	if _, err := os.Stat(path); err == nil {
		t.Fatalf("%s exists, and a record is never rewritten", path)
	}
	var text strings.Builder
	for _, e := range entries {
		text.WriteString(e.String() + "\n")
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text.String()), 0o644); err != nil {
		t.Fatal(err)
	}
}

// missingEntries is the [comparison] under which entries may only be added.
func missingEntries(released, current []entry) []string {
	facts := map[string][]string{}
	for _, e := range current {
		facts[e.subject] = append(facts[e.subject], e.fact)
	}
	var messages []string
	for _, e := range released {
		now := facts[e.subject]
		switch {
		case len(now) == 0:
			messages = append(messages, e.subject+" is gone")
		case !slices.Contains(now, e.fact):
			messages = append(messages, e.subject+" was "+e.fact+", and is now "+strings.Join(now, "; "))
		}
	}
	return slices.Compact(messages)
}

func wantMessages(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
