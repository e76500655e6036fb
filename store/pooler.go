package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	// poolBehindPooler is the default size of [DB.Pool] behind a pooler. A pooler in session mode
	// makes a connection beyond its limit wait until another closes, which ours rarely do. With the
	// checks, the locks and River's listener, a copy uses 8, so a pool of 10 leaves two for a backup.
	poolBehindPooler = 4
	// connectionsBesidePool counts those of the checks, the shared locks and River's listener.
	connectionsBesidePool = checkConnections + 2

	poolerTimeout = 15 * time.Second
)

var (
	errSharedSessions = errors.New("it leads to a pooler in transaction or statement mode, such as PgBouncer with " +
		"pool_mode = transaction. Grantline's locks and prepared statements need a session of their own: " +
		"use the pooler's session mode, or connect to PostgreSQL directly")
	errPoolerIsFull = errors.New("it leads to a pooler that has no free connection to PostgreSQL: " +
		"check that it reaches the server, and allow it 10 connections for each copy of Grantline")
)

// detectPooler reports whether a pooler stands before PostgreSQL, and refuses one that shares
// sessions. It takes no lock and prepares no statement, which such a pooler would keep.
func detectPooler(ctx context.Context, config *pgx.ConnConfig) (bool, error) {
	first, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return false, err
	}
	defer func() { _ = first.Close(ctx) }()
	firstPID, err := serverProcess(ctx, first)
	if err != nil {
		return false, err
	}
	// PostgreSQL tells a new client its process id. A pooler has none yet, and makes one up.
	if firstPID == first.PgConn().PID() {
		return false, nil
	}

	second, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return true, err
	}
	defer func() { _ = second.Close(ctx) }()
	// In session mode each client keeps a server process of its own. Any other mode gives one process
	// to both clients, or several to one. The rounds make it unlikely that a busy pooler hides that.
	clientOf := map[uint32]*pgx.Conn{firstPID: first}
	for range 5 {
		for _, client := range []*pgx.Conn{second, second, first, first} {
			pid, err := serverProcess(ctx, client)
			if err != nil {
				return true, err
			}
			if clientOf[pid] == nil {
				clientOf[pid] = client
			}
			if clientOf[pid] != client || len(clientOf) > 2 {
				return true, errSharedSessions
			}
		}
	}
	return true, nil
}

func serverProcess(ctx context.Context, conn *pgx.Conn) (pid uint32, err error) {
	limited, cancel := context.WithTimeout(ctx, poolerTimeout)
	defer cancel()
	err = conn.QueryRow(limited, "SELECT pg_backend_pid()::bigint", pgx.QueryExecModeSimpleProtocol).Scan(&pid)
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		return 0, errPoolerIsFull
	}
	if err != nil {
		return 0, fmt.Errorf("identify the session: %w", err)
	}
	return pid, nil
}

// PoolerConnections is the most connections that this copy opens to a pooler, or 0 if there is no pooler.
func (db *DB) PoolerConnections() int {
	if db.sharedLocks == nil {
		return 0
	}
	return int(db.Pool.Stat().MaxConns()) + connectionsBesidePool
}
