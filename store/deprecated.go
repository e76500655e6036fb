package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/grantline/grantline/internal/domain"
)

// ClaimKeyCheck is the former name of GetOrSetKeyCheck.
//
// Deprecated: Use [Queries.GetOrSetKeyCheck].
func (q *Queries) ClaimKeyCheck(ctx context.Context, keyCheck []byte) ([]byte, error) {
	return q.GetOrSetKeyCheck(ctx, keyCheck)
}

// ClaimPurchase is the former name of LockOrCreatePurchase.
//
// Deprecated: Use [Queries.LockOrCreatePurchase].
func (q *Queries) ClaimPurchase(ctx context.Context, arg LockOrCreatePurchaseParams) (Purchase, error) {
	return q.LockOrCreatePurchase(ctx, arg)
}

// ClaimPurchaseParams is the former name of LockOrCreatePurchaseParams.
//
// Deprecated: Use [LockOrCreatePurchaseParams].
type ClaimPurchaseParams = LockOrCreatePurchaseParams

// ClaimPlacement is the former name of GetOrCreatePlacement.
//
// Deprecated: Use [Queries.GetOrCreatePlacement].
func (q *Queries) ClaimPlacement(ctx context.Context, arg GetOrCreatePlacementParams) (string, error) {
	return q.GetOrCreatePlacement(ctx, arg)
}

// ClaimPlacementParams is the former name of GetOrCreatePlacementParams.
//
// Deprecated: Use [GetOrCreatePlacementParams].
type ClaimPlacementParams = GetOrCreatePlacementParams

// ClaimProductLink is the former name of LinkProductIfFree.
//
// Deprecated: Use [Queries.LinkProductIfFree].
func (q *Queries) ClaimProductLink(
	ctx context.Context, businessID string, provider domain.Provider, externalID, productID string,
) (string, error) {
	return q.LinkProductIfFree(ctx, businessID, provider, externalID, productID)
}

// SettleMessage is the former name of SaveMessageResult.
//
// Deprecated: Use [Queries.SaveMessageResult].
func (q *Queries) SettleMessage(ctx context.Context, arg SaveMessageResultParams) error {
	return q.SaveMessageResult(ctx, arg)
}

// SettleMessageParams is the former name of SaveMessageResultParams.
//
// Deprecated: Use [SaveMessageResultParams].
type SettleMessageParams = SaveMessageResultParams

// AskAgain is the former name of RequestRedelivery.
//
// Deprecated: Use [Queries.RequestRedelivery].
func (q *Queries) AskAgain(ctx context.Context, businessID string, grantIDs []string) ([]string, error) {
	return q.RequestRedelivery(ctx, businessID, grantIDs)
}

// ListGrantsAtDoor is the former name of ListGrantsForJoinRequest.
//
// Deprecated: Use [Queries.ListGrantsForJoinRequest].
func (q *Queries) ListGrantsAtDoor(
	ctx context.Context, arg ListGrantsForJoinRequestParams,
) ([]ListGrantsForJoinRequestRow, error) {
	return q.ListGrantsForJoinRequest(ctx, arg)
}

// ListGrantsAtDoorParams is the former name of ListGrantsForJoinRequestParams.
//
// Deprecated: Use [ListGrantsForJoinRequestParams].
type ListGrantsAtDoorParams = ListGrantsForJoinRequestParams

// ListGrantsAtDoorRow is the former name of ListGrantsForJoinRequestRow.
//
// Deprecated: Use [ListGrantsForJoinRequestRow].
type ListGrantsAtDoorRow = ListGrantsForJoinRequestRow

// SaveNewsCursor is the former name of SaveUpdateCursor.
//
// Deprecated: Use [Queries.SaveUpdateCursor].
func (q *Queries) SaveNewsCursor(
	ctx context.Context, kind domain.IntegrationType, appID, newsCursor string,
) error {
	return q.SaveUpdateCursor(ctx, kind, appID, newsCursor)
}

// RaiseTrouble is the former name of RaiseConnectionAlert.
//
// Deprecated: Use [Queries.RaiseConnectionAlert].
func (q *Queries) RaiseTrouble(ctx context.Context, arg RaiseConnectionAlertParams) (bool, error) {
	return q.RaiseConnectionAlert(ctx, arg)
}

// RaiseTroubleParams is the former name of RaiseConnectionAlertParams.
//
// Deprecated: Use [RaiseConnectionAlertParams].
type RaiseTroubleParams = RaiseConnectionAlertParams

// ClearTrouble is the former name of ClearConnectionAlert.
//
// Deprecated: Use [Queries.ClearConnectionAlert].
func (q *Queries) ClearTrouble(
	ctx context.Context, businessID string, kind domain.IntegrationType, resume bool,
) error {
	return q.ClearConnectionAlert(ctx, businessID, kind, resume)
}

// SetPlaceTrouble is the former name of SetPlaceAlert.
//
// Deprecated: Use [Queries.SetPlaceAlert].
func (q *Queries) SetPlaceTrouble(
	ctx context.Context, businessID string, kind domain.IntegrationType, id, trouble string,
) error {
	return q.SetPlaceAlert(ctx, businessID, kind, id, trouble)
}

// SetRemovalTrouble is the former name of SetRemovalAlert.
//
// Deprecated: Use [Queries.SetRemovalAlert].
func (q *Queries) SetRemovalTrouble(ctx context.Context, trouble, remedy, businessID string, ids []string) error {
	return q.SetRemovalAlert(ctx, trouble, remedy, businessID, ids)
}

// ListTroubles is the former name of ListAlerts.
//
// Deprecated: Use [Queries.ListAlerts].
func (q *Queries) ListTroubles(ctx context.Context, businessID string, now time.Time) ([]domain.Alert, error) {
	return q.ListAlerts(ctx, businessID, now)
}

// Trouble is the former name of AlertCount.
//
// Deprecated: Use [AlertCount].
type Trouble = AlertCount

// FoldTallies is the former name of UpdateTotals.
//
// Deprecated: Use [Queries.UpdateTotals].
func (q *Queries) FoldTallies(ctx context.Context) error {
	return q.UpdateTotals(ctx)
}

// ForgetRequest is the former name of DeleteRequest.
//
// Deprecated: Use [Queries.DeleteRequest].
func (q *Queries) ForgetRequest(ctx context.Context, keyHash []byte, holder string) (int64, error) {
	return q.DeleteRequest(ctx, keyHash, holder)
}

// NoteShopifyIDs is the former name of SaveShopifyIDs.
//
// Deprecated: Use [Queries.SaveShopifyIDs].
func (q *Queries) NoteShopifyIDs(ctx context.Context, businessID string, variantIDs, productIDs []string) error {
	return q.SaveShopifyIDs(ctx, businessID, variantIDs, productIDs)
}

// RefuseErased returns a conflict if the customer has been erased.
//
// Deprecated: Use [Queries.IsErased].
func (q *Queries) RefuseErased(ctx context.Context, customer Customer) error {
	erased, err := q.IsErased(ctx, customer)
	if erased {
		return domain.ErrCustomerErased
	}
	return err
}

// NoteCustomer adds a history entry that is about a customer and not about a purchase.
//
// Deprecated: Use [Tx.AppendHistory] with [domain.CustomerHistory].
func (tx *Tx) NoteCustomer(
	ctx context.Context, caller domain.Caller, customerID string, step domain.Step, detail string, at time.Time,
) error {
	return tx.AppendHistory(ctx, domain.CustomerHistory(caller, customerID, step, detail, at))
}

// MailUntoldGrants queues an e-mail about the [domain.MailCoverage.SkippedGrants] of a locked purchase.
//
// Deprecated: Use [Queries.GetMailCoverage] and [Tx.QueueMails].
func (tx *Tx) MailUntoldGrants(ctx context.Context, businessID, purchaseID string, now time.Time) error {
	coverage, err := tx.GetMailCoverage(ctx, businessID, purchaseID)
	if err != nil {
		return err
	}
	if skipped := domain.MailCoverage(coverage).SkippedGrants(); len(skipped) > 0 {
		return tx.QueueMails(ctx, domain.NewMail(businessID, purchaseID, skipped, now))
	}
	return nil
}

// SeizeCustomers is the former name of LockCustomers.
//
// Deprecated: Use [Queries.LockCustomers].
func (q *Queries) SeizeCustomers(ctx context.Context, businessID string, ids []string) ([]Customer, error) {
	return q.LockCustomers(ctx, businessID, ids)
}

// PinCustomer is the former name of LockCustomerShared.
//
// Deprecated: Use [Queries.LockCustomerShared].
func (q *Queries) PinCustomer(ctx context.Context, businessID, id string) (Customer, error) {
	return q.LockCustomerShared(ctx, businessID, id)
}

// PointLogin is the former name of SetLoginBusiness.
//
// Deprecated: Use [Queries.SetLoginBusiness].
func (q *Queries) PointLogin(ctx context.Context, id, liveID string, mode domain.Mode) (string, error) {
	return q.SetLoginBusiness(ctx, id, liveID, mode)
}

// ListAnswers is the former name of ListStoredResponses.
//
// Deprecated: Use [Queries.ListStoredResponses].
func (q *Queries) ListAnswers(ctx context.Context, keyHash []byte) ([]ListStoredResponsesRow, error) {
	return q.ListStoredResponses(ctx, keyHash)
}

// ListAnswersRow is the former name of ListStoredResponsesRow.
//
// Deprecated: Use [ListStoredResponsesRow].
type ListAnswersRow = ListStoredResponsesRow

// DropAnswer is the former name of DeleteStoredResponse.
//
// Deprecated: Use [Queries.DeleteStoredResponse].
func (q *Queries) DropAnswer(ctx context.Context, keyHash []byte) error {
	return q.DeleteStoredResponse(ctx, keyHash)
}

// Together runs the queries in order, and returns the first error. Each may make at most
// one call on the [Queries] that it is given. Outside a transaction they commit together.
//
// Deprecated: Call the queries one after another.
func (q *Queries) Together(ctx context.Context, queries ...func(*Queries) error) error {
	var first error
	runAll := func(db DBTX) {
		for _, query := range queries {
			first = cmp.Or(first, query(allowOneCall(db)))
		}
	}
	pool, isPool := q.db.(*pgxpool.Pool)
	if !isPool {
		runAll(q.db)
		return first
	}
	err := pgx.BeginFunc(ctx, pool, func(tx pgx.Tx) error {
		runAll(tx)
		return nil
	})
	return cmp.Or(first, err)
}

// Later makes a write without returning its error. write may make one call on the
// [Queries] that it is given. If it fails, every later query and the commit return its
// error, prefixed with name.
//
// Deprecated: Call the query, and check its error.
func (tx *Tx) Later(name string, write func(*Queries) error) {
	err := write(allowOneCall(tx.db))
	if err != nil {
		tx.fail(fmt.Errorf("%s: %w", name, err))
	}
}

// Flush returns the first error of the writes made with [Tx.Later].
//
// Deprecated: Call the queries, and check their errors.
func (tx *Tx) Flush(context.Context) error { return tx.laterErr }

// WriteLedgerLater is [Tx.WriteLedger], with its error reported as [Tx.Later] does.
//
// Deprecated: Use [Tx.WriteChanges].
func (tx *Tx) WriteLedgerLater(ctx context.Context, changes domain.Changes, keys []domain.LicenseKey) {
	if err := tx.WriteLedger(ctx, changes, keys); err != nil {
		tx.fail(err)
	}
}

// AppendHistoryLater is [Tx.AppendHistory], with its error reported as [Tx.Later] does.
//
// Deprecated: Use [Tx.AppendHistory].
func (tx *Tx) AppendHistoryLater(ctx context.Context, entries ...*domain.History) {
	if err := tx.AppendHistory(ctx, entries...); err != nil {
		tx.fail(err)
	}
}

// fail makes every later query and the commit return err, unless they already return an earlier error.
func (tx *Tx) fail(err error) {
	if tx.laterErr == nil {
		tx.laterErr = err
		tx.db = &limitedDB{err: err}
	}
}

func allowOneCall(db DBTX) *Queries {
	return New(&limitedDB{db: db, callsLeft: 1, err: errSecondCall})
}

var errSecondCall = errors.New("a query that shares a round trip made a second call")

// limitedDB passes callsLeft calls on to db, and fails all further calls with err.
type limitedDB struct {
	db        DBTX
	callsLeft int
	err       error
}

// refuse counts a call, and returns failed results if it is over the limit.
func (l *limitedDB) refuse(batch *pgx.Batch) pgx.BatchResults {
	if l.callsLeft == 0 {
		return pgx.FailedBatchResults(batch, l.err)
	}
	l.callsLeft--
	return nil
}

func (l *limitedDB) Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error) {
	if failed := l.refuse(&pgx.Batch{}); failed != nil {
		return failed.Exec()
	}
	return l.db.Exec(ctx, sql, args...)
}

func (l *limitedDB) Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error) {
	if failed := l.refuse(&pgx.Batch{}); failed != nil {
		return failed.Query()
	}
	return l.db.Query(ctx, sql, args...)
}

func (l *limitedDB) QueryRow(ctx context.Context, sql string, args ...any) pgx.Row {
	if failed := l.refuse(&pgx.Batch{}); failed != nil {
		return failed.QueryRow()
	}
	return l.db.QueryRow(ctx, sql, args...)
}

func (l *limitedDB) SendBatch(ctx context.Context, batch *pgx.Batch) pgx.BatchResults {
	if failed := l.refuse(batch); failed != nil {
		return failed
	}
	return l.db.SendBatch(ctx, batch)
}

// OccupyEndpoint is the former name of AcquireEndpointLease.
//
// Deprecated: Use [Queries.AcquireEndpointLease].
func (q *Queries) OccupyEndpoint(
	ctx context.Context, until time.Time, businessID, iD string, now time.Time,
) (int64, error) {
	return q.AcquireEndpointLease(ctx, until, businessID, iD, now)
}

// KeepEndpoint is the former name of RenewEndpointLease.
//
// Deprecated: Use [Queries.RenewEndpointLease].
func (q *Queries) KeepEndpoint(
	ctx context.Context, until time.Time, businessID, iD string, wasUntil time.Time,
) (int64, error) {
	return q.RenewEndpointLease(ctx, until, businessID, iD, wasUntil)
}

// FreeEndpoint is the former name of ReleaseEndpointLease.
//
// Deprecated: Use [Queries.ReleaseEndpointLease].
func (q *Queries) FreeEndpoint(ctx context.Context, businessID, iD string, until time.Time) error {
	return q.ReleaseEndpointLease(ctx, businessID, iD, until)
}
