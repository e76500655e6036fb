package lifecycle

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// CountGrants prepares to retry or revoke a selection, and returns the id of
// the action. Grants that it cannot apply to are left out.
func (s *Service) CountGrants(
	ctx context.Context, caller domain.Caller, kind domain.BulkKind, selection store.GrantSelection,
) (string, error) {
	switch {
	case kind != domain.BulkRetry && kind != domain.BulkRevoke:
		return "", domain.Invalid("kind", "Choose whether to retry or to revoke.")
	case selection.IDs != nil && len(selection.IDs) == 0:
		return "", domain.Invalid("grant_ids", "Tick at least one grant first.")
	}
	return s.prepareBulk(ctx, caller, kind, "", func(tx *store.Tx, action *domain.BulkAction) (err error) {
		action.Status = domain.BulkReady
		action.Total, err = tx.SelectBulkGrants(ctx, *action, selection, s.Now())
		return err
	})
}

// CountProductHolders prepares to apply a product's current definition to the customers who
// have it, and returns the id of the action. Jobs finish a long count.
func (s *Service) CountProductHolders(ctx context.Context, caller domain.Caller, productID string) (string, error) {
	count := func(tx *store.Tx, action *domain.BulkAction) error {
		if _, err := tx.GetProduct(ctx, caller.BusinessID, productID); err != nil {
			return store.OrNotFound(err, "product")
		}
		return s.countHolders(ctx, tx, action)
	}
	return s.prepareBulk(ctx, caller, domain.BulkApply, productID, count)
}

func (s *Service) prepareBulk(
	ctx context.Context, caller domain.Caller, kind domain.BulkKind, productID string, count bulkEdit,
) (string, error) {
	id := domain.NewID(domain.PrefixBulkAction)
	return id, s.DB.InTx(ctx, func(tx *store.Tx) error {
		err := tx.InsertBulkAction(ctx, store.InsertBulkActionParams{
			ID:         id,
			BusinessID: caller.BusinessID,
			Kind:       kind,
			ProductID:  productID,
			Status:     domain.BulkCounting,
			CreatedAt:  s.Now(),
		})
		if err != nil {
			return fmt.Errorf("save the bulk action: %w", err)
		}
		return editBulk(ctx, tx, caller.BusinessID, id, count)
	})
}

// holdersBatch is the limit of the query ListProductHolders.
const holdersBatch = 500

// countHolders plans the next batch of purchases without changing them, and adds those that
// would change to the action.
func (s *Service) countHolders(ctx context.Context, tx *store.Tx, action *domain.BulkAction) error {
	holders, err := tx.ListProductHolders(ctx, action.BusinessID, action.ProductID, action.CountedTo)
	if err != nil {
		return fmt.Errorf("list who has the product: %w", err)
	}
	var ids []string
	for _, holder := range holders {
		ids = append(ids, holder.PurchaseID)
		action.CountedTo = holder.ID
	}
	business, businessErr := tx.GetBusiness(ctx, action.BusinessID)
	purchases, purchasesErr := tx.GetPurchases(ctx, action.BusinessID, ids)
	access, accessErr := tx.ListAccessOfPurchases(ctx, action.BusinessID, ids)
	if err := errors.Join(businessErr, purchasesErr, accessErr); err != nil {
		return fmt.Errorf("load the purchases: %w", err)
	}
	terms, err := s.followingTerms(ctx, tx, business, access)
	if err != nil {
		return err
	}
	byPurchase := map[string][]domain.Access{}
	for _, a := range access {
		byPurchase[a.PurchaseID] = append(byPurchase[a.PurchaseID], a)
	}
	for _, purchase := range purchases {
		ledger := domain.Ledger{Purchase: purchase, Access: byPurchase[purchase.ID]}
		gains, losses, changes := domain.PreviewFollowProduct(ledger, terms, action.ProductID)
		if !changes {
			continue
		}
		added, err := tx.InsertBulkItem(ctx, store.InsertBulkItemParams{
			BusinessID: action.BusinessID, ActionID: action.ID, SubjectID: purchase.ID, PurchaseID: purchase.ID,
			CustomerID: purchase.CustomerID, Gains: gains, Losses: losses,
		})
		if err != nil {
			return fmt.Errorf("note a purchase: %w", err)
		}
		action.Total += added
	}
	if len(holders) < holdersBatch {
		action.Status = domain.BulkReady
	} else {
		tx.Enqueue(queue.AdvanceBulkAction{BusinessID: action.BusinessID, ActionID: action.ID})
	}
	return nil
}

// followingTerms loads the terms that [domain.FollowProduct] needs for the given access.
func (s *Service) followingTerms(
	ctx context.Context, tx *store.Tx, business domain.Business, access []domain.Access,
) (domain.Terms, error) {
	ids := make([]string, len(access))
	for i, a := range access {
		ids[i] = a.ProductID
	}
	slices.Sort(ids)
	products, err := tx.ProductsWithBundled(ctx, business.ID, slices.Compact(ids))
	return domain.Terms{Now: s.Now(), Grace: business.Grace(), Products: products, NewID: domain.NewID}, err
}
