package store

import (
	"cmp"
	"context"
	"fmt"
	"reflect"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// LoadLedger reads the rows of a purchase that the transaction has locked.
func (tx *Tx) LoadLedger(ctx context.Context, purchase domain.Purchase) (domain.Ledger, error) {
	ledger := domain.Ledger{Purchase: purchase}
	if purchase.CustomerID == "" {
		return ledger, nil
	}
	var batch pgx.Batch
	batchRead(&batch, &ledger.Access, listPurchaseAccess, purchase.BusinessID, purchase.ID)
	batch.Queue(listPurchaseGrants, purchase.BusinessID, purchase.ID).Query(func(rows pgx.Rows) (err error) {
		ledger.Grants, err = collectPurchaseGrants(rows)
		return err
	})
	if err := tx.sendBatch(ctx, &batch); err != nil {
		return ledger, fmt.Errorf("load access and grants: %w", err)
	}
	return ledger, nil
}

// collectPurchaseGrants reads the grants of one purchase. The seats of an entitlement are
// nearly the same, so each grant shares the values that are equal to those of the one before.
// That halves the memory of a large order.
func collectPurchaseGrants(rows pgx.Rows) ([]domain.Grant, error) {
	var last domain.Grant
	return pgx.AppendRows([]domain.Grant(nil), rows, func(row pgx.CollectableRow) (domain.Grant, error) {
		g, err := pgx.RowToStructByName[domain.Grant](row)
		share(&g.BusinessID, last.BusinessID)
		share(&g.CustomerID, last.CustomerID)
		share(&g.PurchaseID, last.PurchaseID)
		share(&g.EntitlementID, last.EntitlementID)
		share(&g.AccessID, last.AccessID)
		share(&g.ProductID, last.ProductID)
		share(&g.Type, last.Type)
		share(&g.Status, last.Status)
		if reflect.DeepEqual(g.Metadata, last.Metadata) {
			g.Metadata = last.Metadata
		}
		last = g
		return g, err
	})
}

// share makes text use the memory of other, if the two are equal.
func share[T ~string](text *T, other T) {
	if *text == other {
		*text = other
	}
}

// LedgerWrite is everything that one change to a ledger writes. Any field may be empty.
type LedgerWrite struct {
	// Purchase is set if its customer, facts or deadline have changed.
	Purchase *domain.Purchase
	Access   []domain.Access
	Grants   []domain.Grant
	Keys     []domain.LicenseKey
	// History holds new entries. Writing them sets their ids.
	History []*domain.History
	// Mails holds new delivery e-mails. Each gets the job that sends it.
	Mails []domain.Mail
}

// WriteChanges saves a change to a ledger in one round trip.
func (tx *Tx) WriteChanges(ctx context.Context, w LedgerWrite) error {
	var batch pgx.Batch
	if p := w.Purchase; p != nil {
		batchWrite(&batch, "save the purchase", updatePurchase, UpdatePurchaseParams{
			BusinessID: p.BusinessID, ID: p.ID, CustomerID: p.CustomerID,
			Facts: p.Facts, DueAt: p.DueAt, UpdatedAt: p.UpdatedAt,
		})
	}
	for _, access := range w.Access {
		access.EntitlementIDs = NotNil(access.EntitlementIDs)
		batchWrite(&batch, "save access", saveAccess, SaveAccessParams(access))
	}
	for _, grant := range w.Grants {
		grant.Blocks = NotNil(grant.Blocks)
		batchWrite(&batch, "save grants", saveGrants, SaveGrantsParams(grant))
	}
	for _, key := range w.Keys {
		batchWrite(&batch, "save license keys", insertLicenseKeys, InsertLicenseKeysParams(key))
	}
	batchHistory(&batch, w.History)
	tx.batchMails(&batch, w.Mails)
	return tx.sendBatch(ctx, &batch)
}

// WriteLedger is [Tx.WriteChanges] for changed access and grants, and new license keys.
func (tx *Tx) WriteLedger(ctx context.Context, changes domain.Changes, keys []domain.LicenseKey) error {
	return tx.WriteChanges(ctx, LedgerWrite{Access: changes.Access, Grants: changes.Grants, Keys: keys})
}

type batchResults interface{ Exec(func(int, error)) }

// runBatch sends one statement for each row in a single round trip.
func runBatch[Row, Params any, Results batchResults](
	ctx context.Context, send func(context.Context, []Params) Results, rows []Row, toParams func(Row) Params,
) error {
	if len(rows) == 0 {
		return nil
	}
	params := make([]Params, len(rows))
	for i, row := range rows {
		params[i] = toParams(row)
	}
	var first error
	send(ctx, params).Exec(func(_ int, err error) { first = cmp.Or(first, err) })
	return first
}

// NotNil returns an empty list for nil, which would be stored as NULL.
func NotNil[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
