package store

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// plannerSettings make PostgreSQL use an index wherever there is one. It would rather scan a
// small table, and keeps that plan while the table grows. With scans discouraged, one that has
// no alternative looks costly enough to compile, which is slower than running it. So JIT is off.
const plannerSettings = "SET enable_seqscan = off; SET jit = off"

// usesPerPlan is how often a connection is taken from its pool before its plans are made again.
const usesPerPlan = 500

// discardOldPlans runs whenever a connection is taken from a pool, and reports whether it is
// usable. PostgreSQL keeps a plan until the next ANALYZE, however much the table has grown.
// Our busiest queries have only one possible plan, but River's and the dashboard's have several.
func discardOldPlans(ctx context.Context, conn *pgx.Conn) (usable bool, err error) {
	data := conn.PgConn().CustomData()
	uses, _ := data["uses"].(int)
	data["uses"] = (uses + 1) % usesPerPlan
	if uses+1 < usesPerPlan {
		return true, nil
	}
	_, err = conn.Exec(ctx, "DISCARD PLANS")
	// The pool replaces a broken connection, so the caller gets no error.
	return err == nil, nil
}
