// Package jobs runs the background work that package queue names. Every copy
// of the service runs it; River shares the jobs out and elects one copy for the
// periodic ones.
package jobs

import (
	"fmt"
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivertype"

	"github.com/grantline/grantline/internal/jobs/queue"
)

const (
	jobTimeout = 45 * time.Second
	// longJobTimeout leaves time to write an order of the largest size on a slow database.
	longJobTimeout = 10 * time.Minute
	// rescueAfter is when a job is run again if [Reclaimer] cannot tell that its process died.
	rescueAfter    = time.Minute
	longestBackoff = 5 * time.Minute
)

// Runner works jobs between Start and Stop.
type Runner struct {
	*river.Client[pgx.Tx]
	*Reclaimer
}

// NewRunner prepares the workers. Periodic jobs first run at the start, or with
// delayPeriodic after one interval.
func NewRunner(services Services, logger *slog.Logger, delayPeriodic bool) (*Runner, error) {
	db := services.DB
	reclaimer := newReclaimer(db, logger)
	client, err := river.NewClient(riverpgxv5.New(db.Pool), &river.Config{
		ID:           reclaimer.runner,
		Middleware:   []rivertype.Middleware{reclaimer},
		Workers:      services.workers(),
		PeriodicJobs: periodicJobs(!delayPeriodic),
		Queues: map[string]river.QueueConfig{
			queue.Default:   {MaxWorkers: 6},
			queue.Platforms: {MaxWorkers: 4},
			queue.Webhooks:  {MaxWorkers: webhookWorkers},
			queue.Providers: {MaxWorkers: 4},
			queue.Mail:      {MaxWorkers: 4},
		},
		FetchCooldown:               20 * time.Millisecond,
		JobTimeout:                  jobTimeout,
		RescueStuckJobsAfter:        rescueAfter,
		SoftStopTimeout:             10 * time.Second,
		CompletedJobRetentionPeriod: time.Hour,
		MaxAttempts:                 queue.Persistent,
		RetryPolicy:                 backoff{},
		ErrorHandler:                failureLog{logger},
		Logger:                      slog.New(&riverLog{Handler: logger.Handler()}),
	})
	if err != nil {
		return nil, fmt.Errorf("set up the job runner: %w", err)
	}
	return &Runner{client, reclaimer}, nil
}

// backoff doubles from a second up to a few minutes, so that work resumes soon
// after even a long outage.
type backoff struct{}

func (backoff) NextRetry(job *rivertype.JobRow) time.Time {
	wait := min(time.Second<<min(len(job.Errors), 10), longestBackoff)
	return time.Now().Add(wait + rand.N(wait/10))
}
