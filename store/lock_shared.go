package store

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	lockPollInterval = 50 * time.Millisecond
	lockQueryTimeout = 20 * time.Second
)

// sharedLocks holds all of one copy's locks in a single session, for use behind a pooler. A small
// pool with a connection for each lock would deadlock, because a holder may need a second lock.
type sharedLocks struct {
	config *pgx.ConnConfig
	// busy is a mutex for conn and held. It is a channel so that a waiter can give up.
	busy chan struct{}
	conn *pgx.Conn
	// held keeps this copy's own callers apart, since PostgreSQL lets a session take a lock twice.
	held map[string]bool
}

func newSharedLocks(config *pgx.ConnConfig) *sharedLocks {
	return &sharedLocks{config: config, busy: make(chan struct{}, 1), held: map[string]bool{}}
}

// lock polls, because a query that waited would block the session for every other lock.
func (s *sharedLocks) lock(ctx context.Context, name string) (*Lock, error) {
	for {
		lock, err := s.tryLock(ctx, name)
		if err != nil || lock != nil {
			return lock, err
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("take a lock: %w", ctx.Err())
		case <-time.After(lockPollInterval):
		}
	}
}

func (s *sharedLocks) tryLock(ctx context.Context, name string) (*Lock, error) {
	select {
	case <-ctx.Done():
		return nil, fmt.Errorf("take a lock: %w", ctx.Err())
	case s.busy <- struct{}{}:
	}
	defer func() { <-s.busy }()
	if s.held[name] {
		return nil, nil
	}
	if s.conn == nil || s.conn.IsClosed() {
		conn, err := pgx.ConnectConfig(ctx, s.config)
		if err != nil {
			return nil, fmt.Errorf("take a lock: %w", err)
		}
		s.conn = conn
	}
	taken, err := askSession(ctx, s.conn, tryLockQuery, name)
	if err != nil {
		return nil, fmt.Errorf("take a lock: %w", err)
	}
	if !taken {
		return nil, nil
	}
	s.held[name] = true
	return &Lock{sharedLock{locks: s, conn: s.conn, name: name}}, nil
}

func (s *sharedLocks) close() {
	s.busy <- struct{}{}
	defer func() { <-s.busy }()
	if s.conn != nil {
		_ = s.conn.Close(context.Background())
	}
}

// askSession runs a query that returns a boolean. It ignores the caller's cancellation, on which
// pgx would close the session and so release everyone else's locks.
func askSession(ctx context.Context, conn *pgx.Conn, query string, args ...any) (answer bool, err error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lockQueryTimeout)
	defer cancel()
	err = conn.QueryRow(ctx, query, args...).Scan(&answer)
	return answer, err
}

// sharedLock is one lock of [sharedLocks].
type sharedLock struct {
	locks *sharedLocks
	// conn is the session that took the lock. A later session does not have it.
	conn *pgx.Conn
	name string
}

func (l sharedLock) held(ctx context.Context) bool {
	l.locks.busy <- struct{}{}
	defer func() { <-l.locks.busy }()
	if ctx.Err() != nil {
		return false
	}
	_, err := askSession(ctx, l.conn, "SELECT true")
	return err == nil
}

func (l sharedLock) release(ctx context.Context) {
	l.locks.busy <- struct{}{}
	defer func() { <-l.locks.busy }()
	delete(l.locks.held, l.name)
	if _, err := askSession(ctx, l.conn, "SELECT pg_advisory_unlock(hashtextextended($1, 0))", l.name); err != nil {
		_ = l.conn.Close(ctx)
	}
}
