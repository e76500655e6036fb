package jobs_test

import (
	"testing"

	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestEveryPeriodicJobRunsAtTheStart(t *testing.T) {
	t.Parallel()
	s := apptest.StartEmpty(t, apptest.Settings{"DATABASE_URL": testdb.New(t)})
	kinds := []string{"fold_tallies", "send_digests", "tend_sources", "reconcile_all", "tidy", "check_files"}
	for _, kind := range kinds {
		s.Eventually(kind, func() bool {
			return s.Count("river_job WHERE kind = $1 AND state = 'completed'", kind) > 0
		})
	}
}
