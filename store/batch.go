package store

import (
	"context"
	"fmt"
	"reflect"

	"github.com/jackc/pgx/v5"
)

// A round trip costs more than most of our statements, so the busiest reads and writes
// send several in one [pgx.Batch]. The SQL is that of sqlc's constants. PostgreSQL runs
// the statements in order, and stops at the first error.

// sendBatch sends the statements, if there are any, and returns the first error.
func (q *Queries) sendBatch(ctx context.Context, batch *pgx.Batch) error {
	if batch.Len() == 0 {
		return nil
	}
	return q.db.SendBatch(ctx, batch).Close()
}

// batchWrite adds a statement that returns no rows. params is the statement's Params
// struct, and step prefixes its error.
func batchWrite(batch *pgx.Batch, step, sql string, params any) {
	batch.Queue(sql, arguments(params)...).Fn = func(results pgx.BatchResults) error {
		if _, err := results.Exec(); err != nil {
			return fmt.Errorf("%s: %w", step, err)
		}
		return nil
	}
}

// batchRead adds a query whose rows are appended to into. Row has a field for each column.
func batchRead[Row any](batch *pgx.Batch, into *[]Row, sql string, args ...any) {
	batch.Queue(sql, args...).Query(func(rows pgx.Rows) (err error) {
		*into, err = pgx.AppendRows(*into, rows, pgx.RowToStructByName[Row])
		return err
	})
}

// arguments lists the fields of a Params struct, which sqlc declares in the order $1, $2, and so on.
func arguments(params any) []any {
	fields := reflect.ValueOf(params)
	args := make([]any, fields.NumField())
	for i := range args {
		args[i] = fields.Field(i).Interface()
	}
	return args
}
