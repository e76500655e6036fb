package integration

import (
	"context"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// RateLimiter keeps this process's calls under a platform's published rate, for each
// key. The adapter handles a 429: a [Throttle] failure pauses the connection in every process.
type RateLimiter struct {
	PerSecond float64
	Burst     int
	Now       func() time.Time

	mu      sync.Mutex
	buckets map[string]*bucket
}

type bucket struct {
	*rate.Limiter
	pausedUntil time.Time
}

// bucketFor returns a key's bucket. When it adds one, it drops those that are idle.
func (l *RateLimiter) bucketFor(key string) *bucket {
	if l.buckets[key] == nil {
		for otherKey, other := range l.buckets {
			if other.TokensAt(l.Now()) >= float64(l.Burst) && l.Now().After(other.pausedUntil) {
				delete(l.buckets, otherKey)
			}
		}
		if l.buckets == nil {
			l.buckets = map[string]*bucket{}
		}
		l.buckets[key] = &bucket{Limiter: rate.NewLimiter(rate.Limit(l.PerSecond), l.Burst)}
	}
	return l.buckets[key]
}

// Pause delays a key's calls, for example when the platform reports that none remain.
func (l *RateLimiter) Pause(key string, wait time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.bucketFor(key).pausedUntil = l.Now().Add(wait)
}

// Wait returns when a call may be made. A long wait becomes a [Failure], to free the worker.
func (l *RateLimiter) Wait(ctx context.Context, key string) error {
	l.mu.Lock()
	b := l.bucketFor(key)
	now := l.Now()
	reservation := b.ReserveN(now, 1)
	wait := max(b.pausedUntil.Sub(now), reservation.DelayFrom(now))
	l.mu.Unlock()
	if wait > 5*time.Second {
		reservation.CancelAt(now)
		return &Failure{
			Code: "rate_limited", Message: "The platform’s rate limit is used up for now.", RetryAfter: wait,
		}
	}
	select {
	case <-time.After(wait):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
