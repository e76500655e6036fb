package store

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
)

// maxLocks is more than the workers of one copy can hold at once.
const maxLocks = 20

const (
	lockQuery    = "SELECT true FROM pg_advisory_lock(hashtextextended($1, 0))"
	tryLockQuery = "SELECT pg_try_advisory_lock(hashtextextended($1, 0))"
)

// Lock is a named lock that is shared by every copy of the service. It is held outside any
// transaction, so network calls may be made under it. PostgreSQL releases it if the process
// dies.
type Lock struct{ session lockSession }

// lockSession is what holds a lock: a connection of its own, or behind a pooler a shared one.
type lockSession interface {
	held(ctx context.Context) bool
	release(ctx context.Context)
}

// Lock waits for the lock with that name, and takes it.
func (db *DB) Lock(ctx context.Context, name string) (*Lock, error) {
	if db.sharedLocks != nil {
		return db.sharedLocks.lock(ctx, name)
	}
	return db.lock(ctx, lockQuery, name)
}

// TryLock takes the lock with that name, or returns nil if someone else holds it.
func (db *DB) TryLock(ctx context.Context, name string) (*Lock, error) {
	if db.sharedLocks != nil {
		return db.sharedLocks.tryLock(ctx, name)
	}
	return db.lock(ctx, tryLockQuery, name)
}

// Held reports whether the session that holds the lock is still alive.
func (l *Lock) Held(ctx context.Context) bool { return l.session.held(ctx) }

// Release releases the lock, even if ctx is cancelled.
func (l *Lock) Release(ctx context.Context) { l.session.release(ctx) }

func (db *DB) lock(ctx context.Context, query, name string) (*Lock, error) {
	conn, err := db.locks.Acquire(ctx)
	if err != nil {
		return nil, fmt.Errorf("take a lock: %w", err)
	}
	lock := &Lock{ownConnection{conn}}
	var taken bool
	if err := conn.QueryRow(ctx, query, name).Scan(&taken); err != nil {
		lock.Release(ctx)
		return nil, fmt.Errorf("take a lock: %w", err)
	}
	if !taken {
		conn.Release()
		return nil, nil
	}
	return lock, nil
}

// ownConnection holds one lock and nothing else.
type ownConnection struct{ conn *pgxpool.Conn }

func (c ownConnection) held(ctx context.Context) bool { return c.conn.Ping(ctx) == nil }

func (c ownConnection) release(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	if _, err := c.conn.Exec(ctx, "SELECT pg_advisory_unlock_all()"); err != nil {
		_ = c.conn.Conn().Close(ctx)
	}
	c.conn.Release()
}
