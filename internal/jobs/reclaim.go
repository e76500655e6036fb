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
	reclaimEvery = 2 * time.Second
	// sightings is how many looks in a row must find a job unattended. It gives a
	// living copy time to announce itself again after PostgreSQL restarts.
	sightings = 4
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
	// working holds the ids of the jobs that this copy is at.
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
			for seen := map[store.JobRun]int{}; pause(ctx) && lock.Held(ctx); {
				seen = r.look(ctx, seen)
			}
			lock.Release(ctx)
		}
		if !pause(ctx) {
			return
		}
	}
}

// look takes and returns how many times in a row each job was found unattended.
func (r *Reclaimer) look(ctx context.Context, before map[store.JobRun]int) map[store.JobRun]int {
	runs, err := r.db.ListUnattendedJobs(ctx, r.runner)
	seen := map[store.JobRun]int{}
	for i := 0; i < len(runs) && err == nil; i++ {
		run := runs[i]
		if _, ours := r.working.Load(run.ID); ours && run.Runner == r.runner {
			continue
		}
		if seen[run] = before[run] + 1; seen[run] >= sightings {
			r.logger.InfoContext(ctx, "resuming an interrupted job", "job_id", run.ID, "runner", run.Runner)
			err = r.db.RequeueJob(ctx, run)
			delete(seen, run)
		}
	}
	if err != nil && ctx.Err() == nil {
		r.logger.WarnContext(ctx, "cannot look for interrupted jobs", "error", err)
	}
	return seen
}

func pause(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(reclaimEvery):
		return true
	}
}
