package store

import (
	"context"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
)

// Page selects part of a list that runs from newest to oldest.
type Page struct {
	// Limit is the most rows to return. Zero returns them all.
	Limit  int
	Offset int64
	// Before keeps only the rows older than this id. Unlike Offset, it stays fast deep in a
	// list, and new rows do not shift it.
	Before string
}

// listQuery builds a query from only the filters in use, so each combination
// gets a plan of its own. SQL fragments are constants; values are always bound.
type listQuery struct {
	from       string
	conditions []string
	// ownerConditions are applied first, in a subquery that the planner cannot merge with the rest.
	ownerConditions []string
	args            []any
}

// listFrom starts a query on a table aliased t, scoped to a business.
func listFrom(from, businessID string) *listQuery {
	return (&listQuery{from: from}).where("t.business_id = ?", businessID)
}

// where adds a condition, with one value for each "?".
func (l *listQuery) where(condition string, values ...any) *listQuery {
	for _, value := range values {
		condition = strings.Replace(condition, "?", l.bind(value), 1)
	}
	l.conditions = append(l.conditions, "("+condition+")")
	return l
}

// ownedBy keeps the rows in which column equals owner, an expression with one value for each
// "?". They are read by the index of that column, whatever the other conditions are.
func (l *listQuery) ownedBy(column, owner string, values ...any) *listQuery {
	for _, value := range values {
		owner = strings.Replace(owner, "?", l.bind(value), 1)
	}
	l.ownerConditions = append(l.ownerConditions, "t."+column+" = "+owner)
	return l
}

// bind adds a value and returns its placeholder.
func (l *listQuery) bind(value any) string {
	l.args = append(l.args, value)
	return "$" + strconv.Itoa(len(l.args))
}

// whereSet adds a condition on one value, unless that value is zero.
func whereSet[T comparable](l *listQuery, condition string, value T) {
	var zero T
	if value != zero {
		l.where(condition, value)
	}
}

func (l *listQuery) sql(columns string) string {
	from := l.from
	if len(l.ownerConditions) > 0 {
		owned := strings.Join(l.ownerConditions, " AND ")
		from = "(SELECT * FROM " + from + " WHERE " + owned + " ORDER BY t.id DESC OFFSET 0) t"
	}
	return "SELECT " + columns + " FROM " + from + " WHERE " + strings.Join(l.conditions, " AND ")
}

// listPage reads rows of t into a struct with a field for each column.
func listPage[T any](ctx context.Context, q *Queries, l *listQuery, page Page) ([]T, error) {
	if len(l.ownerConditions) > 0 && page.Before != "" {
		l.ownerConditions = append(l.ownerConditions, "t.id < "+l.bind(page.Before))
	} else {
		whereSet(l, "t.id < ?", page.Before)
	}
	sql := l.sql("t.*") + " ORDER BY t.id DESC"
	if page.Limit > 0 {
		sql += " LIMIT " + l.bind(page.Limit) + " OFFSET " + l.bind(page.Offset)
	}
	rows, err := q.db.Query(ctx, sql, l.args...)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowToStructByName[T])
}

// containing returns an ILIKE pattern that matches text anywhere, or "" if text is empty.
func containing(text string) string {
	if text == "" {
		return ""
	}
	return "%" + strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`).Replace(text) + "%"
}
