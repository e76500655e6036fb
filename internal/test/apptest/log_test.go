package apptest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// watchedTest keeps the errors that the harness reports, in place of failing.
type watchedTest struct {
	testing.TB
	errors []string
}

func (w *watchedTest) Errorf(format string, args ...any) {
	w.errors = append(w.errors, fmt.Sprintf(format, args...))
}

func TestAFailedJobOrALoggedErrorFailsTheTestUnlessItIsExpected(t *testing.T) {
	failJob := func(s *apptest.Server) {
		s.Exec(`INSERT INTO river_job (kind, args, max_attempts) VALUES ('purge_file', '{"file_id": 5}', 1)`)
		s.RunJobsNow("purge_file")
	}
	logError := func(s *apptest.Server) { s.Logger.Error("a sample error") }
	for name, c := range map[string]struct {
		cause    func(*apptest.Server)
		expect   string
		reported string
	}{
		"a failed job":      {failJob, "another text", "kind=purge_file"},
		"a logged error":    {logError, "another text", "a sample error"},
		"an expected error": {logError, "a sample error", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			watched := &watchedTest{TB: t}
			// This runs after the harness's own cleanup, which makes the check.
			t.Cleanup(func() {
				got := strings.Join(watched.errors, "\n")
				if (got == "") != (c.reported == "") || !strings.Contains(got, c.reported) {
					t.Errorf("the harness reported %q, want %q", got, c.reported)
				}
			})
			s := apptest.StartEmpty(watched)
			s.ExpectFailure(c.expect)
			c.cause(s)
		})
	}
}
