package migrations

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/pressly/goose/v3"

	"github.com/grantline/grantline/internal/domain"
)

const emailKeysVersion = 21

// emailKeysMigration gives stored addresses their [domain.EmailKey], and merges nobody. It
// is in Go because SQL cannot convert international domain names. The key of an ASCII
// address stays as it is.
func emailKeysMigration() *goose.Migration {
	up := func(ctx context.Context, tx *sql.Tx) error {
		for _, step := range []func(context.Context, *sql.Tx) error{rekeyAliases, rekeyCustomers, rekeyTeam} {
			if err := step(ctx, tx); err != nil {
				return fmt.Errorf("change the keys of addresses: %w", err)
			}
		}
		return nil
	}
	migration := goose.NewGoMigration(emailKeysVersion, &goose.GoFunc{RunTx: up}, nil)
	migration.Source = "00021_email_keys.go"
	return migration
}

// keyedRow is a row with an address. Its key is unique within its scope.
type keyedRow struct{ scope, id, address, oldKey string }

func (r keyedRow) newKey() string { return domain.EmailKey(r.address) }

// spareKey is the key of a row whose new key another row has. It is no other mailbox's key.
func (r keyedRow) spareKey() string {
	if domain.EmailKey(r.oldKey) == r.newKey() {
		return r.oldKey
	}
	return r.newKey() + " " + r.id
}

// outdatedRows returns those rows of a query whose key changes.
func outdatedRows(ctx context.Context, tx *sql.Tx, query string) (outdated []keyedRow, err error) {
	rows, err := tx.QueryContext(ctx, query)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for rows.Next() {
		var row keyedRow
		if err := rows.Scan(&row.scope, &row.id, &row.address, &row.oldKey); err != nil {
			return nil, err
		}
		// A merged customer's address is known in full only from history.
		if strings.ToLower(row.address) != row.oldKey {
			row.address = row.oldKey
		}
		if row.newKey() != row.oldKey {
			outdated = append(outdated, row)
		}
	}
	return outdated, rows.Err()
}

// rekeyTable changes the keys of a table that has the columns id, email and email_key.
// scope is the SQL for a row's scope. If a row's new key is taken, the row gets its spare
// key, and onDuplicate is called with the id of the row that has it.
func rekeyTable(
	ctx context.Context, tx *sql.Tx, table, scope string, onDuplicate func(row keyedRow, holderID string) error,
) error {
	rows, err := outdatedRows(ctx, tx, "SELECT "+scope+", id, email, email_key FROM "+table+
		" WHERE octet_length(email) <> length(email) ORDER BY id")
	if err != nil {
		return err
	}
	setKey := "UPDATE " + table + " SET email_key = $3 WHERE " + scope + " = $1 AND id = $2"
	findHolder := "SELECT id FROM " + table + " WHERE " + scope + " = $1 AND email_key = $2 AND email_key <> ''"
	// One row's new key can be another's old key, so all old keys are freed first.
	for _, row := range rows {
		if _, err := tx.ExecContext(ctx, setKey, row.scope, row.id, row.id); err != nil {
			return err
		}
	}
	for _, row := range rows {
		key := row.newKey()
		var holderID string
		err := tx.QueryRowContext(ctx, findHolder, row.scope, key).Scan(&holderID)
		if err == nil {
			key = row.spareKey()
			err = onDuplicate(row, holderID)
		}
		if err != nil && !errors.Is(err, sql.ErrNoRows) {
			return err
		}
		if _, err := tx.ExecContext(ctx, setKey, row.scope, row.id, key); err != nil {
			return err
		}
	}
	return nil
}

const insertAlias = `INSERT INTO customer_aliases (business_id, kind, alias, customer_id) VALUES ($1, 'email', $2, $3)
	ON CONFLICT DO NOTHING`

const insertOffer = `INSERT INTO merge_offers (business_id, customer_id, other_id, cause) VALUES ($1, $2, $3, $4)`

func rekeyCustomers(ctx context.Context, tx *sql.Tx) error {
	return rekeyTable(ctx, tx, "customers", "business_id", func(row keyedRow, holderID string) error {
		// The alias finds this customer once the holder has been erased or has another address.
		if _, err := tx.ExecContext(ctx, insertAlias, row.scope, row.newKey(), row.id); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, insertOffer, row.scope, holderID, row.id, string(domain.MergeSameMailbox))
		return err
	})
}

func rekeyAliases(ctx context.Context, tx *sql.Tx) error {
	rows, err := outdatedRows(ctx, tx, `
		SELECT a.business_id, a.customer_id, coalesce(h.detail, a.alias), a.alias FROM customer_aliases a
		LEFT JOIN history h ON h.business_id = a.business_id AND h.customer_id = a.customer_id
			AND h.purchase_id = '' AND h.step = 'customer.merged'
		WHERE a.kind = 'email' ORDER BY a.customer_id`)
	if err != nil {
		return err
	}
	const deleteAlias = "DELETE FROM customer_aliases WHERE business_id = $1 AND kind = 'email' AND alias = $2"
	for _, row := range rows {
		if _, err := tx.ExecContext(ctx, deleteAlias, row.scope, row.oldKey); err != nil {
			return err
		}
	}
	for _, row := range rows {
		if _, err := tx.ExecContext(ctx, insertAlias, row.scope, row.newKey(), row.id); err != nil {
			return err
		}
	}
	return nil
}

func rekeyTeam(ctx context.Context, tx *sql.Tx) error {
	// A reset names its user by key, and that key may be about to become another user's.
	_, err := tx.ExecContext(ctx, `UPDATE password_resets SET closed = true
		WHERE email_key IN (SELECT email_key FROM users WHERE octet_length(email) <> length(email))`)
	if err != nil {
		return err
	}
	keepBoth := func(keyedRow, string) error { return nil }
	if err := rekeyTable(ctx, tx, "users", "''::text", keepBoth); err != nil {
		return err
	}
	return rekeyTable(ctx, tx, "invitations", "business_id", keepBoth)
}
