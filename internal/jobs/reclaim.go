package jobs

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/grantline/grantline/store"
)

const (
	reclaimInterval = 2 * time.Second
	// checksBeforeRequeue is how many checks in a row must find a job with no worker. It
	// gives a running copy time to announce itself again after PostgreSQL restarts.
	checksBeforeRequeue = 4
)

// Reclaimer requeues, within seconds, the jobs that are marked as running but
// that nobody works on: those of a copy that died, and those of this copy whose
// start or end was lost with a connection. A mistake runs a job twice, which is
// harmless. River's own rescue remains for a machine that vanishes with its
// connections open.
type Reclaimer struct {
	river.MiddlewareDefaults
	db     *store.DB
	logger *slog.Logger
	runner string
	// working holds the ids of the jobs that this copy is working on.
	working sync.Map
}

func newReclaimer(db *store.DB, logger *slog.Logger) *Reclaimer {
	host, _ := os.Hostname()
	return &Reclaimer{db: db, logger: logger, runner: fmt.Sprintf("%.50s/%d/%.10s", host, os.Getpid(), rand.Text())}
}

// Work implements [rivertype.WorkerMiddleware].
func (r *Reclaimer) Work(ctx context.Context, job *rivertype.JobRow, work func(context.Context) error) error {
	r.working.Store(job.ID, job)
	defer r.working.CompareAndDelete(job.ID, job)
	return work(ctx)
}

// Watch runs until ctx ends, which should be after the last job has.
func (r *Reclaimer) Watch(ctx context.Context) {
	for {
		if lock, err := r.db.AnnounceRunner(ctx, r.runner); err == nil && lock != nil {
			r.checkWhileHeld(ctx, lock)
			lock.Release(ctx)
		}
		if !waitOneInterval(ctx) {
			return
		}
	}
}

func (r *Reclaimer) checkWhileHeld(ctx context.Context, lock *store.Lock) {
	counts := map[store.JobRun]int{}
	for waitOneInterval(ctx) && lock.Held(ctx) {
		var err error
		counts, err = r.check(ctx, counts)
		if err != nil && ctx.Err() == nil {
			r.logger.WarnContext(ctx, "cannot look for interrupted jobs", "error", err)
		}
	}
}

// check requeues the jobs that have had no worker for long enough. It takes and
// returns, for each other such job, how many checks in a row have found it.
func (r *Reclaimer) check(ctx context.Context, before map[store.JobRun]int) (map[store.JobRun]int, error) {
	counts := map[store.JobRun]int{}
	runs, err := r.db.ListUnattendedJobs(ctx, r.runner)
	if err != nil {
		return counts, err
	}
	for _, run := range runs {
		if _, ours := r.working.Load(run.ID); ours && run.Runner == r.runner {
			continue
		}
		count := before[run] + 1
		if count < checksBeforeRequeue {
			counts[run] = count
			continue
		}
		r.logger.InfoContext(ctx, "resuming an interrupted job", "job_id", run.ID, "runner", run.Runner)
		if err := r.db.RequeueJob(ctx, run); err != nil {
			return counts, err
		}
	}
	return counts, nil
}

// waitOneInterval returns false if ctx ends first.
func waitOneInterval(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(reclaimInterval):
		return true
	}
}
