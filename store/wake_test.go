package store_test

import (
	"context"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/store"
)

// A job that sends no notification waits for the workers' next poll.
func TestEachOfSeveralJobsInQuickSuccessionWakesTheWorkers(t *testing.T) {
	t.Parallel()
	db := testdb.Borrow(t).DB
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	pooled, err := db.Pool.Acquire(ctx)
	if err != nil {
		t.Fatal(err)
	}
	listener := pooled.Hijack()
	defer func() { _ = listener.Close(ctx) }()
	if _, err := listener.Exec(ctx, `LISTEN "public.river_insert"`); err != nil {
		t.Fatal(err)
	}
	for i := range 10 {
		err := db.InTx(ctx, func(tx *store.Tx) error {
			tx.Enqueue(queue.CleanUp{})
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := listener.WaitForNotification(ctx); err != nil {
			t.Fatalf("job %d woke nobody: %v", i+1, err)
		}
		// River never sends two notifications within a millisecond.
		time.Sleep(2 * time.Millisecond)
	}
}
