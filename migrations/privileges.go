package migrations

import (
	"context"
	"fmt"
	"io/fs"
	"log/slog"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"
)

// OtherRoles is who, besides the owner, has been granted something on our tables, sequences or functions.
type OtherRoles struct {
	// Unwanted lose their privileges at the next start. They are the roles that can write,
	// and those that stand for anyone: PUBLIC, and Supabase's anon and authenticated.
	Unwanted []string
	// Readers can only read. They keep that, since an operator grants it on purpose.
	Readers []string
}

// ReadOtherRoles lists the roles that can reach our data. It changes nothing.
func ReadOtherRoles(ctx context.Context, pool *pgxpool.Pool) (roles OtherRoles, err error) {
	privileges, err := listPrivileges(ctx, pool)
	for _, p := range privileges {
		if p.Unwanted {
			roles.Unwanted = append(roles.Unwanted, p.Role)
		} else {
			roles.Readers = append(roles.Readers, p.Role)
		}
	}
	return OtherRoles{Unwanted: slices.Compact(roles.Unwanted), Readers: slices.Compact(roles.Readers)}, err
}

// closeToOtherRoles revokes what the unwanted roles have. A database's default privileges apply to
// every new table, so this follows every migration. Those defaults are left alone, as are
// other programs' tables in the same schema.
func closeToOtherRoles(ctx context.Context, pool *pgxpool.Pool, logger *slog.Logger) error {
	privileges, err := listPrivileges(ctx, pool)
	if err != nil {
		return err
	}
	var statements, roles []string
	for _, p := range privileges {
		if !p.Unwanted || !p.Revocable {
			continue
		}
		statements = append(statements, fmt.Sprintf("REVOKE ALL ON %s FROM %s CASCADE", p.Object, p.Role))
		// PostgreSQL lets PUBLIC call every new function, which is not worth a log line.
		if p.Role != "PUBLIC" || !strings.HasPrefix(p.Object, "ROUTINE ") {
			roles = append(roles, p.Role)
		}
	}
	if len(statements) == 0 {
		return nil
	}
	if _, err := pool.Exec(ctx, strings.Join(statements, ";")); err != nil {
		return fmt.Errorf("close the tables to other roles: %w", err)
	}
	if len(roles) > 0 {
		logger.WarnContext(ctx, "revoked other roles' privileges on Grantline's tables. A role may only read them",
			"roles", strings.Join(slices.Compact(roles), ", "))
	}
	return nil
}

// privilege says that a role has been granted something on an object. Both are quoted for SQL.
type privilege struct {
	Role, Object string
	Unwanted     bool
	// Revocable is false if we do not act as the object's owner.
	Revocable bool
}

const privilegesQuery = `
WITH tables AS (
	SELECT oid FROM pg_class
	WHERE relnamespace = to_regnamespace(quote_ident(current_schema())) AND relname = ANY ($1::text[])
), objects (object, owner, acl) AS (
	SELECT 'TABLE ' || oid::regclass::text, relowner, relacl FROM pg_class
	WHERE oid IN (TABLE tables) OR relkind = 'S' AND oid IN (
		SELECT objid FROM pg_depend
		WHERE classid = 'pg_class'::regclass AND refclassid = 'pg_class'::regclass AND refobjid IN (TABLE tables))
	UNION ALL
	SELECT 'ROUTINE ' || oid::regprocedure::text, proowner, coalesce(proacl, acldefault('f', proowner)) FROM pg_proc
	WHERE pronamespace = to_regnamespace(quote_ident(current_schema())) AND proname = ANY ($1::text[])
), granted AS (
	SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END AS role, object, owner,
		privilege_type NOT IN ('SELECT', 'USAGE', 'EXECUTE') AS writes
	FROM objects, aclexplode(acl)
	WHERE grantee <> owner AND grantee <> to_regrole(quote_ident(current_user))
)
SELECT DISTINCT role, object,
	role IN ('PUBLIC', 'anon', 'authenticated') OR bool_or(writes) OVER (PARTITION BY role),
	pg_has_role(owner, 'USAGE')
FROM granted ORDER BY role, object`

// listPrivileges returns other roles' privileges on our objects, in the order of the roles.
func listPrivileges(ctx context.Context, pool *pgxpool.Pool) ([]privilege, error) {
	names, err := objectNames()
	if err != nil {
		return nil, fmt.Errorf("read the migrations: %w", err)
	}
	rows, err := pool.Query(ctx, privilegesQuery, names)
	if err != nil {
		return nil, fmt.Errorf("list the privileges of other roles: %w", err)
	}
	return pgx.CollectRows(rows, pgx.RowToStructByPos[privilege])
}

// createdName finds the name that a statement gives to an object. River puts a comment before its names.
var createdName = regexp.MustCompile(`(?:CREATE(?: OR REPLACE| UNLOGGED| MATERIALIZED)? ` +
	`(?:TABLE|VIEW|SEQUENCE|FUNCTION|PROCEDURE)(?: IF NOT EXISTS)?|RENAME TO)\s+(?:/\*.*?\*/)?(\w+)`)

// objectNames lists what the migrations create. The schema and the owner cannot tell us that,
// since on a hosted database another program often shares both.
func objectNames() ([]string, error) {
	var sql []string
	paths, _ := fs.Glob(files, "*.sql")
	for _, path := range paths {
		text, err := files.ReadFile(path)
		if err != nil {
			return nil, err
		}
		sql = append(sql, string(text))
	}
	jobs, err := rivermigrate.New(riverpgxv5.New(nil), nil)
	if err != nil {
		return nil, err
	}
	for _, migration := range jobs.AllVersions() {
		sql = append(sql, migration.SQLUp)
	}
	names := []string{"schema_versions"}
	for _, match := range createdName.FindAllStringSubmatch(strings.Join(sql, "\n"), -1) {
		names = append(names, match[1])
	}
	return names, nil
}
