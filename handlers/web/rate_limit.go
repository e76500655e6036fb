package web

import (
	"math"
	"net/netip"
	"strconv"
	"sync"
	"time"

	"github.com/labstack/echo/v4"
	"golang.org/x/time/rate"

	"github.com/grantline/grantline/internal/domain"
)

// Limiter limits the rate of requests from each client address. Each process counts
// separately, which is enough because the limit only protects capacity.
type Limiter struct {
	count  int
	period time.Duration
	name   string

	mu       sync.Mutex
	buckets  map[string]*rate.Limiter
	prunedAt time.Time
}

// NewLimiter allows count requests in each period. name describes the limit in the error message.
func NewLimiter(count int, period time.Duration, name string) *Limiter {
	return &Limiter{count: count, period: period, name: name, buckets: map[string]*rate.Limiter{}}
}

// Take counts a request, and refuses it past the limit.
func (l *Limiter) Take(c echo.Context) error {
	if l.bucket(c.RealIP()).Allow() {
		return nil
	}
	wait := math.Ceil(l.period.Seconds() / float64(l.count))
	c.Response().Header().Set(echo.HeaderRetryAfter, strconv.Itoa(int(wait)))
	return domain.Refuse(
		domain.KindThrottled,
		"Too many requests from this address: the limit is %s. Wait a moment and try again.",
		l.name,
	)
}

func (l *Limiter) bucket(address string) *rate.Limiter {
	// One IPv6 subscriber has a whole /64 to pick from.
	if ip, err := netip.ParseAddr(address); err == nil && ip.Is6() && !ip.Is4In6() {
		address = netip.PrefixFrom(ip, 64).Masked().String()
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if now := time.Now(); now.Sub(l.prunedAt) > max(l.period, 10*time.Second) {
		l.prunedAt = now
		for key, bucket := range l.buckets {
			if bucket.TokensAt(now) >= float64(l.count) {
				delete(l.buckets, key)
			}
		}
	}
	bucket := l.buckets[address]
	if bucket == nil {
		bucket = rate.NewLimiter(rate.Every(l.period/time.Duration(l.count)), l.count)
		l.buckets[address] = bucket
	}
	return bucket
}
