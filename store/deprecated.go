package store

import (
	"context"
	"time"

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
// Deprecated: Use [Queries.GetMailCoverage] and [Tx.QueueMail].
func (tx *Tx) MailUntoldGrants(ctx context.Context, businessID, purchaseID string, now time.Time) error {
	coverage, err := tx.GetMailCoverage(ctx, businessID, purchaseID)
	if err != nil {
		return err
	}
	if skipped := domain.MailCoverage(coverage).SkippedGrants(); len(skipped) > 0 {
		tx.QueueMail(ctx, businessID, purchaseID, skipped, now)
	}
	return tx.Flush(ctx)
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
