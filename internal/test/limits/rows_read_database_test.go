package limits

import (
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

const stopAutovacuum = `DO $$ DECLARE name text; BEGIN
	FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = 'public' LOOP
		EXECUTE format('ALTER TABLE %I SET (autovacuum_enabled = false)', name);
	END LOOP;
END $$`

func setPlanCacheMode(mode string) string {
	return `DO $$ BEGIN
		EXECUTE format('ALTER DATABASE %I SET plan_cache_mode = ` + mode + `', current_database());
	END $$`
}

// onEveryConnection runs a statement on each open connection of the service.
func (s *busyShop) onEveryConnection(sql string) {
	for _, pool := range []*pgxpool.Pool{s.DB.Pool, s.DB.Checks} {
		done := map[*pgx.Conn]bool{}
		s.Eventually("each connection to be free once", func() bool {
			for _, conn := range pool.AcquireAllIdle(s.T.Context()) {
				_, err := conn.Exec(s.T.Context(), sql)
				done[conn.Conn()] = true
				conn.Release()
				s.Must(err)
			}
			return len(done) >= int(pool.Stat().TotalConns())
		})
	}
}

// planAgain makes every statement get a new plan of that kind.
func (s *busyShop) planAgain(mode string) {
	s.Exec(setPlanCacheMode(mode))
	s.onEveryConnection("SET plan_cache_mode = " + mode + "; DISCARD PLANS")
}

// rowsRead returns how many rows have been fetched from each table, by the index that led to them.
func (s *busyShop) rowsRead() map[string]map[string]int64 {
	s.onEveryConnection("SELECT pg_stat_force_next_flush()")
	// A bitmap scan counts the rows that it fetches for the table, and not for its index.
	rows, err := s.DB.Pool.Query(s.T.Context(), `
		SELECT relname, indexrelname, idx_tup_fetch FROM pg_stat_user_indexes
		UNION ALL SELECT relname, 'sequential scans', seq_tup_read FROM pg_stat_user_tables
		UNION ALL SELECT relname, 'bitmap scans', pg_stat_get_tuples_fetched(relid) FROM pg_stat_user_tables`)
	s.Must(err)
	read := map[string]map[string]int64{}
	var table, path string
	var count int64
	_, err = pgx.ForEachRow(rows, []any{&table, &path, &count}, func() error {
		if read[table] == nil {
			read[table] = map[string]int64{}
		}
		read[table][path] = count
		return nil
	})
	s.Must(err)
	return read
}

// rowCounts counts the rows of each table. It leaves out the totals, the changes that a job folds into
// them, and River's tables, which are read more the longer the test waits.
func (s *busyShop) rowCounts() map[string]int {
	var tables []string
	s.Must(s.DB.Pool.QueryRow(s.T.Context(), `SELECT array_agg(tablename::text) FROM pg_tables
		WHERE schemaname = 'public' AND tablename !~ '^river_|_(changes|totals|days)$'`).Scan(&tables))
	counts := map[string]int{}
	for _, table := range tables {
		counts[table] = s.Count(table)
	}
	return counts
}

// copiedColumns lists what a copy of a row has in each column. Ids and hashes get the copy's
// number, except the ids of what all sales share.
const copiedColumns = `SELECT array_agg(quote_ident(column_name)), array_agg(CASE
		WHEN column_name ~ '^(business|product|entitlement|source|endpoint)_id$' THEN column_name
		WHEN data_type = 'text' AND column_name ~ '(^|_)(id|key)$'
			THEN format($$coalesce(nullif(%I, '') || '-' || copy, '')$$, column_name)
		WHEN data_type = 'bytea' AND column_name ~ '_(hash|key)$' THEN format('%I || int4send(copy)', column_name)
		ELSE quote_ident(column_name) END)
	FROM information_schema.columns
	WHERE table_schema = 'public' AND table_name = $1 AND is_identity = 'NO' AND is_generated = 'NEVER'
		AND coalesce(column_default, '') NOT LIKE 'nextval%'`

// grow fills each table that has more rows than before with copies of them.
func (s *busyShop) grow(before map[string]int) {
	for table, count := range s.rowCounts() {
		if count <= before[table] {
			continue
		}
		var names, values []string
		s.Must(s.DB.Pool.QueryRow(s.T.Context(), copiedColumns, table).Scan(&names, &values))
		// A replica's session fires no triggers, so the order of the tables does not matter.
		s.Exec(fmt.Sprintf(`SET LOCAL session_replication_role = replica;
			INSERT INTO %s (%s) SELECT %s FROM %[1]s, generate_series(1, %[4]d) AS copy`,
			table, strings.Join(names, ", "), strings.Join(values, ", "), grownRows/count))
	}
}
