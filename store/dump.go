package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// Table is a table and its stored columns. Backups keep it, so its JSON is fixed.
type Table struct {
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
}

func (t Table) quoted() string { return pgx.Identifier{t.Name}.Sanitize() }

func (t Table) withColumns() string {
	columns := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		columns[i] = pgx.Identifier{column}.Sanitize()
	}
	return t.quoted() + " (" + strings.Join(columns, ", ") + ")"
}

// Dump is the whole database in one transaction, across businesses. Its SQL names only
// tables of the first schema, so it works with every version.
type Dump struct{ tx pgx.Tx }

// ReadDump gives fn a snapshot of the database. It blocks no writer.
func (db *DB) ReadDump(ctx context.Context, fn func(Dump) error) error {
	return db.dump(ctx, pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}, fn)
}

// WriteDump commits all that fn loads, or none of it.
func (db *DB) WriteDump(ctx context.Context, fn func(Dump) error) error {
	return db.dump(ctx, pgx.TxOptions{}, fn)
}

func (db *DB) dump(ctx context.Context, options pgx.TxOptions, fn func(Dump) error) error {
	return pgx.BeginTxFunc(ctx, db.Pool, options, func(tx pgx.Tx) error {
		const settings = `SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0;
			SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres; SET LOCAL client_encoding = UTF8`
		if _, err := tx.Exec(ctx, settings); err != nil {
			return err
		}
		return fn(Dump{tx})
	})
}

func collect[Row any](ctx context.Context, db DBTX, query string, args ...any) ([]Row, error) {
	rows, err := db.Query(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Row])
}

// Tables lists all tables, except those of extensions and those that record the migrations.
func (d Dump) Tables(ctx context.Context) ([]Table, error) {
	return collect[Table](ctx, d.tx, `
		SELECT relname::text, array_agg(attname::text ORDER BY attnum)
		FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
		WHERE relnamespace = to_regnamespace(quote_ident(current_schema())) AND relkind = 'r'
			AND relname NOT IN ('schema_versions', 'river_migration') AND attnum > 0 AND NOT attisdropped
			AND attgenerated = ''
			AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = c.oid AND deptype = 'e')
		GROUP BY relname ORDER BY relname`)
}

// Sequence is a counter and the last number that it gave.
type Sequence struct {
	Name string `json:"name"`
	Last int64  `json:"last"`
}

// Sequences lists the sequences that have been used.
func (d Dump) Sequences(ctx context.Context) ([]Sequence, error) {
	return collect[Sequence](ctx, d.tx, `
		SELECT sequencename::text, last_value FROM pg_sequences
		WHERE schemaname = current_schema() AND last_value IS NOT NULL AND sequencename NOT LIKE 'schema_versions%'`)
}

// Files lists the files whose upload is complete.
func (d Dump) Files(ctx context.Context) ([]domain.File, error) {
	const sql = "SELECT id, business_id, name, content_type, size, sha256 FROM files WHERE sha256 <> '' ORDER BY id"
	rows, err := d.tx.Query(ctx, sql)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (f domain.File, err error) {
		err = row.Scan(&f.ID, &f.BusinessID, &f.Name, &f.ContentType, &f.Size, &f.SHA256)
		return f, err
	})
}

// Read streams a table out in the text format of COPY, and counts its rows.
func (d Dump) Read(ctx context.Context, table Table, to io.Writer) (int64, error) {
	done, err := d.tx.Conn().PgConn().CopyTo(ctx, to, "COPY "+table.withColumns()+" TO STDOUT")
	return done.RowsAffected(), err
}

// ErrInUse refuses to load into a database on which the service has ever started.
var ErrInUse = errors.New("the database is not empty")

// Load replaces the content of the tables with what fill writes. Triggers are disabled
// meanwhile, because the dump already contains the rows that they wrote. Foreign keys are
// checked at the end. The database user must own the tables, and need not be a superuser.
func (d Dump) Load(
	ctx context.Context, tables []Table, sequences []Sequence, fill func(Table, func(io.Reader) (int64, error)) error,
) error {
	if _, err := d.tx.Exec(ctx, "LOCK TABLE instance"); err != nil {
		return err
	}
	used, err := New(d.tx).HasKeyCheck(ctx)
	if err != nil {
		return err
	}
	if used {
		return ErrInUse
	}
	references, err := collect[struct{ Drop, Add string }](ctx, d.tx, `
		SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname),
			format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid))
		FROM pg_constraint WHERE contype = 'f' AND connamespace = to_regnamespace(quote_ident(current_schema()))`)
	if err != nil {
		return err
	}
	var before, after []string
	for _, reference := range references {
		before = append(before, reference.Drop)
		after = append(after, reference.Add)
	}
	for _, table := range tables {
		before = append(before, "TRUNCATE "+table.quoted(), "ALTER TABLE "+table.quoted()+" DISABLE TRIGGER USER")
		after = slices.Insert(after, 0, "ALTER TABLE "+table.quoted()+" ENABLE TRIGGER USER", "ANALYZE "+table.quoted())
	}

	if _, err := d.tx.Exec(ctx, strings.Join(before, ";")); err != nil {
		return fmt.Errorf("prepare the tables: %w", err)
	}
	for _, table := range tables {
		err := fill(table, func(rows io.Reader) (int64, error) {
			done, err := d.tx.Conn().PgConn().CopyFrom(ctx, rows, "COPY "+table.withColumns()+" FROM STDIN")
			return done.RowsAffected(), err
		})
		if err != nil {
			return fmt.Errorf("load %s: %w", table.Name, err)
		}
	}
	for _, sequence := range sequences {
		const sql = "SELECT setval(to_regclass(quote_ident($1)), $2)"
		if _, err := d.tx.Exec(ctx, sql, sequence.Name, sequence.Last); err != nil {
			return fmt.Errorf("set %s: %w", sequence.Name, err)
		}
	}
	if _, err := d.tx.Exec(ctx, strings.Join(after, ";")); err != nil {
		return fmt.Errorf("check the references: %w", err)
	}
	return nil
}

// EndLogins signs everyone out of the dashboard and the portals, and ends the links that reset a
// password. tables is what this version of the schema has.
func (d Dump) EndLogins(ctx context.Context, tables []Table) error {
	for _, table := range tables {
		if !slices.Contains([]string{"logins", "portal_logins", "password_resets"}, table.Name) {
			continue
		}
		if _, err := d.tx.Exec(ctx, "DELETE FROM "+table.quoted()); err != nil {
			return fmt.Errorf("empty %s: %w", table.Name, err)
		}
	}
	return nil
}
