package contract

import (
	"os"
	"path/filepath"
	"testing"
)

// Reference returns one of the vendors' published pages. They are not ours to
// ship, so the test is skipped when they are not at hand.
func Reference(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("GRANTLINE_TEST_SHARED")
	if dir == "" {
		t.Skip("GRANTLINE_TEST_SHARED does not name a folder with the vendors' published pages")
	}
	text, err := os.ReadFile(filepath.Join(dir, "reference", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
