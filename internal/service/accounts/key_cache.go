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

// keyCache spares a busy key a second round trip on every request. It keeps
// real time, and its zero value is ready.
type keyCache struct {
	mu      sync.RWMutex
	entries map[string]cachedKey
	// revokedAt voids whatever was looked up before a revocation on this copy.
	revokedAt time.Time
}

type cachedKey struct {
	// program is nil for a token that is nobody's.
	program *Program
	// asked is when the look-up began, so a slow one does not stay fresh longer.
	asked time.Time
}

// get returns the last answer for a token's hash, and whether it still holds.
func (c *keyCache) get(hash string) (program *Program, fresh bool) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	entry := c.entries[hash]
	return entry.program, entry.asked.After(c.revokedAt) && time.Since(entry.asked) < keyFreshness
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

func (c *keyCache) void() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.revokedAt = time.Now()
}
