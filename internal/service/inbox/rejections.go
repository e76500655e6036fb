package inbox

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// rejectionInterval is how often the counts of badly signed webhooks are written.
const rejectionInterval = 5 * time.Second

// rejectionKey includes the sealed secret, because a new secret starts the count again.
type rejectionKey struct{ businessID, sourceID, secret string }

type rejectionCount struct {
	unwritten int64
	last      time.Time
}

// rejections counts badly signed webhooks in memory, so that a flood of them causes no flood of
// writes. A crash loses a few seconds of counts. It holds only sources that exist.
type rejections struct {
	mu     sync.Mutex
	recent map[rejectionKey]rejectionCount
}

// add counts a rejection, unless it is the source's first in a while. The caller writes that one.
func (r *rejections) add(key rejectionKey, at time.Time) (isFirst bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.recent == nil {
		r.recent = map[rejectionKey]rejectionCount{}
	}
	count, known := r.recent[key]
	if known {
		count = rejectionCount{unwritten: count.unwritten + 1, last: at}
	}
	r.recent[key] = count
	return !known
}

// take returns the unwritten counts and resets them. It forgets the sources that have none.
func (r *rejections) take() map[rejectionKey]rejectionCount {
	r.mu.Lock()
	defer r.mu.Unlock()
	taken := map[rejectionKey]rejectionCount{}
	for key, count := range r.recent {
		if count.unwritten == 0 {
			delete(r.recent, key)
			continue
		}
		taken[key] = count
		r.recent[key] = rejectionCount{}
	}
	return taken
}

// countRejection writes a source's first rejection at once, since a merchant who is setting it up
// is watching for it. Later ones wait for [Service.WriteRejections].
func (s *Service) countRejection(ctx context.Context, source domain.Source, at time.Time) error {
	if !s.rejections.add(rejectionKey{source.BusinessID, source.ID, string(source.Secret)}, at) {
		return nil
	}
	if err := s.DB.CountRejection(ctx, at, source.BusinessID, source.ID); err != nil {
		return fmt.Errorf("count the rejection: %w", err)
	}
	return nil
}

// WriteRejections adds the counts in memory to their sources. A count that cannot be written is lost.
func (s *Service) WriteRejections(ctx context.Context) (err error) {
	for key, count := range s.rejections.take() {
		err = errors.Join(err, s.DB.AddRejections(ctx, store.AddRejectionsParams{
			BusinessID: key.businessID, ID: key.sourceID, Secret: []byte(key.secret),
			Count: count.unwritten, Last: count.last,
		}))
	}
	return err
}

// KeepWritingRejections calls [Service.WriteRejections] at intervals, and once more when ctx ends.
func (s *Service) KeepWritingRejections(ctx context.Context, logger *slog.Logger) {
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-time.After(rejectionInterval):
		}
		writing, cancel := context.WithTimeout(context.WithoutCancel(ctx), rejectionInterval)
		err := s.WriteRejections(writing)
		cancel()
		if err != nil {
			logger.WarnContext(ctx, "cannot write the count of badly signed webhooks", "error", err)
		}
	}
}
