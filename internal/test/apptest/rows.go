package apptest

import "path/filepath"

// Rows is every row of the business as text, to show that something changed
// nothing. It leaves out the tables named, and the tallies, which a job moves at any time.
func (e *Env) Rows(except ...string) string {
	e.T.Helper()
	ctx := e.T.Context()
	var query, rows string
	tallies := []string{"grant_changes", "grant_totals", "grant_days", "access_changes", "access_totals"}
	e.Must(e.DB.Pool.QueryRow(ctx, `
		SELECT string_agg(format('SELECT t::text FROM %I t WHERE business_id = $1', table_name), ' UNION ALL ')
		FROM information_schema.columns WHERE table_schema = 'public' AND column_name = 'business_id' AND table_name <> ALL ($1)`,
		append(tallies, except...)).Scan(&query))
	e.Must(e.DB.Pool.QueryRow(ctx, "SELECT string_agg(t, E'\\n' ORDER BY t) FROM ("+query+") found",
		e.Business.ID).Scan(&rows))
	return rows
}

// StoredFiles lists the uploads in a data folder, finished or not.
func StoredFiles(dataDir string) []string {
	paths, _ := filepath.Glob(filepath.Join(dataDir, "files", "*", "*"))
	return paths
}
