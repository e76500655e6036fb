// Package store holds all SQL. It returns facts: the rules and the wording are in
// package domain and in the use cases. sqlc generates the *.sql.go files from
// queries/. Lists with optional filters are built by hand, in *_list.go.
//
// Every query takes the id of the business that it is limited to, except those
// that find the business from a credential and those of periodic clean-up.
package store

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
)

// DB is the database. Each of its queries commits on its own. Use [DB.InTx] to commit
// several together.
type DB struct {
	*Queries
	Pool *pgxpool.Pool
	// locks is a separate pool, so that holders of a [Lock] cannot use up the connections
	// for their own queries.
	locks *pgxpool.Pool
	// sharedLocks takes the place of locks behind a pooler, and is nil otherwise.
	sharedLocks *sharedLocks
	// Checks is a separate pool for access and key checks. A check never waits behind other
	// work, and its server process already has the plan and the pages cached.
	Checks *pgxpool.Pool
	jobs   *river.Client[pgx.Tx]

	accessChecks coalescer[AccessQuestion, *domain.Access]
	keyChecks    coalescer[KeyQuestion, FoundKey]
}

// Open connects to the database at url and pings it. It refuses a pooler that is not in session mode.
func Open(ctx context.Context, url string) (*DB, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// The parser's message may quote the password.
		return nil, errors.New(
			"it is not a PostgreSQL connection string, such as postgres://user:password@host/database")
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = 5 * time.Second
	}
	behindPooler, err := detectPooler(ctx, config.ConnConfig)
	if err != nil {
		return nil, fmt.Errorf("connect: %w", err)
	}
	if plain, err := pgx.ParseConfig(url); err == nil && plain.RuntimeParams["pool_max_conns"] == "" {
		config.MaxConns = defaultPoolSize(behindPooler)
	}
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		conn.TypeMap().RegisterType(&pgtype.Type{
			Name: "timestamptz", OID: pgtype.TimestamptzOID, Codec: &pgtype.TimestamptzCodec{ScanLocation: time.UTC},
		})
		_, err := conn.Exec(ctx, plannerSettings)
		return err
	}
	config.PrepareConn = discardOldPlans

	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("connect: %w", err)
	}
	jobs, err := river.NewClient(riverpgxv5.New(pool), &river.Config{
		MaxAttempts: queue.Persistent,
		// River wakes a queue's workers at most once in this period. A job that
		// misses its wake-up waits for the next poll, up to a second later.
		FetchCooldown: river.FetchCooldownMin,
	})
	if err == nil {
		err = pool.Ping(ctx)
	}
	var locks, checks *pgxpool.Pool
	if err == nil {
		locks, err = separatePool(ctx, config, maxLocks, time.Minute)
	}
	if err == nil {
		checks, err = separatePool(ctx, config, checkConnections, config.MaxConnIdleTime)
	}
	if err != nil {
		pool.Close()
		return nil, fmt.Errorf("connect: %w", err)
	}
	db := &DB{Queries: New(pool), Pool: pool, locks: locks, Checks: checks, jobs: jobs}
	db.accessChecks.query = New(checks).checkAccess
	db.keyChecks.query = New(checks).findKeys
	if behindPooler {
		db.sharedLocks = newSharedLocks(config.ConnConfig)
	}
	return db, nil
}

func defaultPoolSize(behindPooler bool) int32 {
	if behindPooler {
		return poolBehindPooler
	}
	return int32(min(max(16, 4*runtime.NumCPU()), 40))
}

// checkConnections is the size of [DB.Checks]: one connection for access, and one for keys.
const checkConnections = 2

// separatePool returns another pool to the same database. It connects when first used.
func separatePool(ctx context.Context, config *pgxpool.Config, size int32, idle time.Duration) (*pgxpool.Pool, error) {
	config = config.Copy()
	config.MinConns, config.MinIdleConns = 0, 0
	config.MaxConns = size
	config.MaxConnIdleTime = idle
	return pgxpool.NewWithConfig(ctx, config)
}

// Close waits for queries in flight and disconnects.
func (db *DB) Close() {
	db.Pool.Close()
	db.locks.Close()
	db.Checks.Close()
	if db.sharedLocks != nil {
		db.sharedLocks.close()
	}
}
