package store

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
)

// maxLocks is more than the workers of one copy can hold at once.
const maxLocks = 20

// Lock is a named lock that is shared by every copy of the service. It is held outside any
// transaction, so network calls may be made under it. PostgreSQL releases it if the process
// dies.
type Lock struct{ conn *pgxpool.Conn }

// Lock waits for the lock with that name, and takes it.
func (db *DB) Lock(ctx context.Context, name string) (*Lock, error) {
	return db.lock(ctx, "SELECT true FROM pg_advisory_lock(hashtextextended($1, 0))", name)
}

// TryLock takes the lock with that name, or returns nil if another session holds it.
func (db *DB) TryLock(ctx context.Context, name string) (*Lock, error) {
	return db.lock(ctx, "SELECT pg_try_advisory_lock(hashtextextended($1, 0))", name)
}

func (db *DB) lock(ctx context.Context, query, name string) (*Lock, error) {
	conn, err := db.locks.Acquire(ctx)
	if err != nil {
		return nil, fmt.Errorf("take a lock: %w", err)
	}
	lock := &Lock{conn}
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

// Held reports whether the session that holds the lock is still alive.
func (l *Lock) Held(ctx context.Context) bool { return l.conn.Ping(ctx) == nil }

// Release releases the lock, even if ctx is cancelled.
func (l *Lock) Release(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	if _, err := l.conn.Exec(ctx, "SELECT pg_advisory_unlock_all()"); err != nil {
		_ = l.conn.Conn().Close(ctx)
	}
	l.conn.Release()
}
