package store_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/store"
)

func TestAPoolerThatSharesSessionsIsRefused(t *testing.T) {
	t.Parallel()
	url := testdb.Empty(t)
	for _, settings := range [][]string{
		{"pool_mode = transaction"},
		{"pool_mode = transaction", "default_pool_size = 1"},
		{"pool_mode = transaction", "server_round_robin = 1", "min_pool_size = 2", "default_pool_size = 2"},
		{"pool_mode = transaction", "server_round_robin = 1", "min_pool_size = 5"},
		{"pool_mode = statement"},
	} {
		pooled := testdb.BehindPgBouncer(t, url, settings...)
		// The second attempt meets whatever the first left in the pooler.
		for range 2 {
			db, err := store.Open(t.Context(), pooled)
			if err == nil {
				db.Close()
			}
			if err == nil || !strings.Contains(err.Error(), "use the pooler's session mode") {
				t.Errorf("%q got %v", settings, err)
			}
		}
	}
}

func TestLocksBehindAPoolerShareOneSessionAndStillExclude(t *testing.T) {
	t.Parallel()
	ctx, url := t.Context(), testdb.Empty(t)
	pooled := testdb.BehindPgBouncer(t, url, "pool_mode = session", "default_pool_size = 5")
	openCopy := func() *store.DB {
		db, err := store.Open(ctx, pooled)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(db.Close)
		return db
	}
	one, other := openCopy(), openCopy()
	try := func(db *store.DB, name string, want bool) *store.Lock {
		t.Helper()
		lock, err := db.TryLock(ctx, name)
		if err != nil || (lock != nil) != want {
			t.Fatalf("the lock %s: want taken to be %t, got %v, %v", name, want, lock, err)
		}
		return lock
	}

	var locks []*store.Lock
	for _, name := range strings.Fields("a b c d e f g h") {
		locks = append(locks, try(one, name, true))
		try(one, name, false)
		try(other, name, false)
	}
	// Neither a waiter that gives up nor a cancelled release frees the other locks.
	impatient, cancel := context.WithTimeout(ctx, 100*time.Millisecond)
	defer cancel()
	if _, err := one.Lock(impatient, "a"); err == nil {
		t.Fatal("a lock was taken twice")
	}
	time.AfterFunc(100*time.Millisecond, func() { locks[0].Release(impatient) })
	if _, err := other.Lock(ctx, "a"); err != nil {
		t.Fatal(err)
	}
	try(other, "b", false)
	if !locks[1].Held(ctx) {
		t.Error("a lock is not held after another's release")
	}

	const endSession = `SELECT pg_terminate_backend(pid, 5000) FROM pg_locks
		WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
		GROUP BY pid HAVING count(*) > 1`
	if _, err := one.Pool.Exec(ctx, endSession); err != nil {
		t.Fatal(err)
	}
	if locks[1].Held(ctx) {
		t.Error("a lock outlived its session")
	}
	fresh := try(one, "new", true)
	if locks[2].Held(ctx) {
		t.Error("a new session revived an old lock")
	}
	locks[1].Release(ctx)
	try(one, "b", true)
	if !fresh.Held(ctx) {
		t.Error("releasing an old lock ended the new session")
	}
}
