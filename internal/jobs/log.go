package jobs

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
)

type failureLog struct{ logger *slog.Logger }

func (f failureLog) HandleError(ctx context.Context, job *rivertype.JobRow, err error) *river.ErrorHandlerResult {
	f.logger.WarnContext(ctx, "job failed",
		"kind", job.Kind, "job_id", job.ID, "attempt", job.Attempt, "will_retry", job.Attempt < job.MaxAttempts,
		"error", err)
	return nil
}

func (f failureLog) HandlePanic(
	ctx context.Context, job *rivertype.JobRow, value any, trace string,
) *river.ErrorHandlerResult {
	f.logger.ErrorContext(ctx, "job panicked",
		"kind", job.Kind, "job_id", job.ID, "panic", value, "stack", trace)
	return nil
}

// logRepeatInterval is how long a message of River's is not logged again. Without a
// database it would repeat itself several times a second.
const logRepeatInterval = 30 * time.Second

// riverLog drops River's messages below the warning level, and those that it has just logged.
type riverLog struct {
	slog.Handler
	mu     sync.Mutex
	recent map[string]bool
	since  time.Time
}

func (l *riverLog) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && l.Handler.Enabled(ctx, level)
}

func (l *riverLog) Handle(ctx context.Context, record slog.Record) error {
	if isCancellation(record) {
		return nil
	}
	l.mu.Lock()
	if l.recent == nil || record.Time.Sub(l.since) >= logRepeatInterval {
		l.recent = map[string]bool{}
		l.since = record.Time
	}
	repeat := l.recent[record.Message]
	l.recent[record.Message] = true
	l.mu.Unlock()
	if repeat {
		return nil
	}
	return l.Handler.Handle(ctx, record)
}

// isCancellation reports whether River logs only that its own stop cut a query short.
func isCancellation(record slog.Record) (cancelled bool) {
	record.Attrs(func(attr slog.Attr) bool {
		cancelled = attr.Key == "err" && fmt.Sprint(attr.Value.Any()) == context.Canceled.Error()
		return !cancelled
	})
	return cancelled
}
