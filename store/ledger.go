package store

import (
	"cmp"
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
)

// LoadLedger reads the rows of a purchase that the transaction has locked.
func (tx *Tx) LoadLedger(ctx context.Context, purchase domain.Purchase) (domain.Ledger, error) {
	ledger := domain.Ledger{Purchase: purchase}
	if purchase.CustomerID == "" {
		return ledger, nil
	}
	var err error
	if ledger.Access, err = tx.ListPurchaseAccess(ctx, purchase.BusinessID, purchase.ID); err != nil {
		return ledger, fmt.Errorf("load access: %w", err)
	}
	if ledger.Grants, err = tx.ListPurchaseGrants(ctx, purchase.BusinessID, purchase.ID); err != nil {
		return ledger, fmt.Errorf("load grants: %w", err)
	}
	return ledger, nil
}

// WriteLedger saves changed access and grants, and new license keys.
func (tx *Tx) WriteLedger(ctx context.Context, changes domain.Changes, keys []domain.LicenseKey) error {
	if err := runBatch(ctx, tx.SaveAccess, changes.Access, func(a domain.Access) SaveAccessParams {
		a.EntitlementIDs = NotNil(a.EntitlementIDs)
		return SaveAccessParams(a)
	}); err != nil {
		return fmt.Errorf("save access: %w", err)
	}
	if err := runBatch(ctx, tx.SaveGrants, changes.Grants, func(g domain.Grant) SaveGrantsParams {
		g.Blocks = NotNil(g.Blocks)
		return SaveGrantsParams(g)
	}); err != nil {
		return fmt.Errorf("save grants: %w", err)
	}
	if err := runBatch(ctx, tx.InsertLicenseKeys, keys, func(k domain.LicenseKey) InsertLicenseKeysParams {
		return InsertLicenseKeysParams(k)
	}); err != nil {
		return fmt.Errorf("save license keys: %w", err)
	}
	return nil
}

// AppendHistory adds entries in order, and gives each its id.
func (tx *Tx) AppendHistory(ctx context.Context, entries ...*domain.History) error {
	if len(entries) == 0 {
		return nil
	}
	params := make([]InsertHistoryParams, len(entries))
	for i, e := range entries {
		params[i] = InsertHistoryParams{
			BusinessID: e.BusinessID, CustomerID: e.CustomerID, PurchaseID: e.PurchaseID, AccessID: e.AccessID,
			GrantID: e.GrantID, EventID: e.EventID, Step: e.Step, Reason: e.Reason, Detail: e.Detail,
			ActorKind: e.ActorKind, ActorName: e.ActorName, Snapshot: e.Snapshot, At: e.At,
		}
	}
	var first error
	tx.InsertHistory(ctx, params).QueryRow(func(i int, id int64, err error) {
		entries[i].ID, first = id, cmp.Or(first, err)
	})
	if first != nil {
		return fmt.Errorf("append history: %w", first)
	}
	return nil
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
