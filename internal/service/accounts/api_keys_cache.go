package accounts

import (
	"maps"
	"sync"
	"time"
)

const (
	// keyFreshness is how long a look-up of a token is trusted. It bounds how long
	// another copy of the service goes on accepting a revoked key.
	keyFreshness  = 500 * time.Millisecond
	maxCachedKeys = 10_000
)

// keyCache caches look-ups of API keys, which saves a busy key one round trip on each
// request. It uses the real clock, and its zero value is ready to use.
type keyCache struct {
	mu      sync.RWMutex
	entries map[string]cachedKey
	// revokedAt is the time of the last revocation on this copy. Look-ups that started
	// earlier are stale.
	revokedAt time.Time
}

type cachedKey struct {
	// program is nil for an unknown token.
	program *Program
	// startedAt is when the look-up began, so a slow look-up does not stay fresh for longer.
	startedAt time.Time
}

// get returns the last result for a token's hash, and whether it can still be trusted.
func (c *keyCache) get(hash string) (program *Program, fresh bool) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	entry := c.entries[hash]
	return entry.program, entry.startedAt.After(c.revokedAt) && time.Since(entry.startedAt) < keyFreshness
}

func (c *keyCache) put(hash string, entry cachedKey) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.entries) >= maxCachedKeys {
		maps.DeleteFunc(c.entries, func(_ string, e cachedKey) bool { return e.program == nil })
	}
	if c.entries == nil || len(c.entries) >= maxCachedKeys {
		c.entries = map[string]cachedKey{}
	}
	c.entries[hash] = entry
}

func (c *keyCache) invalidate() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.revokedAt = time.Now()
}
