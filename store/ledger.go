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
	err := tx.Together(ctx,
		func(q *Queries) (err error) {
			ledger.Access, err = q.ListPurchaseAccess(ctx, purchase.BusinessID, purchase.ID)
			return err
		},
		func(q *Queries) (err error) {
			ledger.Grants, err = q.ListPurchaseGrants(ctx, purchase.BusinessID, purchase.ID)
			return err
		})
	if err != nil {
		return ledger, fmt.Errorf("load access and grants: %w", err)
	}
	return ledger, nil
}

// WriteLedger saves changed access and grants, and new license keys.
func (tx *Tx) WriteLedger(ctx context.Context, changes domain.Changes, keys []domain.LicenseKey) error {
	tx.WriteLedgerLater(ctx, changes, keys)
	return tx.Flush(ctx)
}

// WriteLedgerLater is [Tx.WriteLedger], deferred with [Tx.Later].
func (tx *Tx) WriteLedgerLater(ctx context.Context, changes domain.Changes, keys []domain.LicenseKey) {
	tx.Later("save access", func(q *Queries) error {
		return runBatch(ctx, q.SaveAccess, changes.Access, func(a domain.Access) SaveAccessParams {
			a.EntitlementIDs = NotNil(a.EntitlementIDs)
			return SaveAccessParams(a)
		})
	})
	tx.Later("save grants", func(q *Queries) error {
		return runBatch(ctx, q.SaveGrants, changes.Grants, func(g domain.Grant) SaveGrantsParams {
			g.Blocks = NotNil(g.Blocks)
			return SaveGrantsParams(g)
		})
	})
	tx.Later("save license keys", func(q *Queries) error {
		return runBatch(ctx, q.InsertLicenseKeys, keys, func(k domain.LicenseKey) InsertLicenseKeysParams {
			return InsertLicenseKeysParams(k)
		})
	})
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
