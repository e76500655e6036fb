package jobs

import (
	"context"
	"time"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/queue"
)

func supportSchedule() []*river.PeriodicJob {
	return []*river.PeriodicJob{every(30*time.Second, queue.FoldTallies{})}
}

func (s Services) addSupportWorkers(workers *river.Workers) {
	add(workers, func(ctx context.Context, _ *river.Job[queue.FoldTallies]) error { return s.DB.FoldTallies(ctx) })
}
