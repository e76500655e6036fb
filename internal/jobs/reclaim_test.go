package jobs_test

import (
	"testing"

	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func TestOnlyTheJobsOfADeadCopyAreReclaimed(t *testing.T) {
	s := apptest.StartEmpty(t)
	lock, err := s.DB.AnnounceRunner(t.Context(), "alive")
	s.Must(err)
	defer lock.Release(t.Context())
	// They started tomorrow, so that River's own rescue leaves them alone.
	s.Exec(`INSERT INTO river_job (kind, args, state, attempt, max_attempts, attempted_at, attempted_by)
		SELECT 'tidy', '{}', 'running', 1, 1, now() + interval '1 day', ARRAY[runner] FROM unnest(ARRAY['alive', 'dead']) AS runner`)

	s.Eventually("the dead copy's job to be done", func() bool {
		return s.Count("river_job WHERE attempted_by[1] = 'dead' AND state = 'completed'") == 1
	})
	if s.Count("river_job WHERE attempted_by = ARRAY['alive'] AND state = 'running'") != 1 {
		t.Error("a living copy's job was taken from it")
	}
}
