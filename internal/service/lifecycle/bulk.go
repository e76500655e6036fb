package lifecycle

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

const (
	// countLifetime is how long after the count an action can be confirmed.
	countLifetime = time.Hour
	bulkRetention = 90 * 24 * time.Hour
)

type bulkEdit func(*store.Tx, *domain.BulkAction) error

// editBulk changes an action under its lock.
func editBulk(ctx context.Context, tx *store.Tx, businessID, id string, change bulkEdit) error {
	action, err := tx.LockBulkAction(ctx, businessID, id)
	if err != nil {
		return store.OrNotFound(err, "bulk action")
	}
	if err := change(tx, &action); err != nil {
		return err
	}
	return tx.UpdateBulkAction(ctx, store.UpdateBulkActionParams{
		BusinessID: businessID, ID: id, Status: action.Status, CountedTo: action.CountedTo,
		Total: action.Total, Handled: action.Handled, Changed: action.Changed, StartedBy: action.StartedBy,
		Refused: action.Refused,
	})
}

func (s *Service) withBulk(ctx context.Context, businessID, id string, change bulkEdit) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error { return editBulk(ctx, tx, businessID, id, change) })
}

// StartBulk confirms a counted action, unless the count may be out of date. Repeating it
// changes nothing.
func (s *Service) StartBulk(ctx context.Context, caller domain.Caller, id string) error {
	return s.withBulk(ctx, caller.BusinessID, id, func(tx *store.Tx, action *domain.BulkAction) error {
		switch {
		case action.Status == domain.BulkRunning || action.Status == domain.BulkDone:
			return nil
		case action.Status != domain.BulkReady || action.Total == 0:
			return domain.Refuse(domain.KindConflict, "There is nothing to start.")
		case s.Now().Sub(action.CreatedAt) > countLifetime:
			return domain.Refuse(domain.KindConflict,
				"This count is more than an hour old, so nothing was done. Go back and count again.")
		}
		products, err := tx.ProductsWithBundled(ctx, caller.BusinessID, []string{action.ProductID})
		if err != nil {
			return err
		}
		for _, product := range products {
			if product.UpdatedAt.After(action.CreatedAt) {
				return domain.Refuse(domain.KindConflict,
					"“%s” was edited after this count, so nothing was done. Go back and count again.", product.Name)
			}
		}
		action.Status, action.StartedBy = domain.BulkRunning, caller.Actor.Name
		tx.Enqueue(queue.AdvanceBulkAction{BusinessID: caller.BusinessID, ActionID: id})
		return nil
	})
}

// StopBulk stops a running action. The items that it has processed stay changed.
func (s *Service) StopBulk(ctx context.Context, caller domain.Caller, id string) error {
	return s.withBulk(ctx, caller.BusinessID, id, func(_ *store.Tx, action *domain.BulkAction) error {
		if action.Status != domain.BulkRunning {
			return domain.Refuse(domain.KindConflict, "This is not running, so there is nothing to stop.")
		}
		action.Status = domain.BulkStopped
		return nil
	})
}

// AdvanceBulk counts or processes the next batch of an action, and queues a job for the
// batch after that. Each item commits together with the action's progress, so it is
// processed exactly once even if the job is interrupted.
func (s *Service) AdvanceBulk(ctx context.Context, businessID, id string) error {
	action, err := s.DB.GetBulkAction(ctx, businessID, id)
	if err != nil {
		return store.OrNotFound(err, "bulk action")
	}
	var items []store.ListBulkItemsRow
	running := action.Status == domain.BulkRunning
	if running {
		items, err = s.DB.ListBulkItems(ctx, businessID, id)
		if err != nil {
			return fmt.Errorf("list what is left: %w", err)
		}
	}
	for _, item := range items {
		err := s.processBulkItem(ctx, action, item)
		if errors.Is(err, errItemObsolete) {
			break
		}
		if err != nil {
			return fmt.Errorf("change %s: %w", item.SubjectID, err)
		}
	}
	return s.withBulk(ctx, businessID, id, func(tx *store.Tx, action *domain.BulkAction) error {
		switch {
		case action.Status == domain.BulkCounting:
			return s.countHolders(ctx, tx, action)
		case action.Status != domain.BulkRunning || !running:
		case len(items) == 0:
			action.Status = domain.BulkDone
		default:
			tx.Enqueue(queue.AdvanceBulkAction{BusinessID: businessID, ActionID: id})
		}
		return nil
	})
}

// errItemObsolete rolls an item back, because its action was stopped or another worker has
// processed it.
var errItemObsolete = errors.New("the item is no longer to be done")

func (s *Service) processBulkItem(ctx context.Context, action domain.BulkAction, item store.ListBulkItemsRow) error {
	markHandled := func(changed bool) bulkEdit {
		return func(tx *store.Tx, action *domain.BulkAction) error {
			deleted, err := tx.DeleteBulkItem(ctx, action.BusinessID, action.ID, item.SubjectID)
			if err != nil {
				return err
			}
			if deleted == 0 || action.Status != domain.BulkRunning {
				return errItemObsolete
			}
			action.Handled++
			if changed {
				action.Changed++
			}
			if action.Handled == action.Total {
				action.Status = domain.BulkDone
			}
			return nil
		}
	}
	caller := domain.Caller{
		BusinessID: action.BusinessID,
		Actor:      domain.Actor{Kind: domain.ActorMerchant, Name: action.StartedBy},
	}
	err := s.withPurchase(ctx, caller, item.PurchaseID, func(c *change) error {
		changed, err := c.apply(ctx, edit{change: func(l *domain.Ledger) error {
			return c.bulkChange(ctx, l, action, item.SubjectID)
		}})
		if err != nil {
			return err
		}
		return editBulk(ctx, c.tx, action.BusinessID, action.ID, markHandled(changed))
	})
	if domain.KindOf(err) != domain.KindInternal {
		// A refusal would come again, and must not block the other items.
		s.Logger.WarnContext(ctx, "a bulk action could not change an item",
			"action_id", action.ID, "subject_id", item.SubjectID, "reason", err)
		return s.withBulk(ctx, action.BusinessID, action.ID, func(tx *store.Tx, action *domain.BulkAction) error {
			action.Refused++
			return markHandled(false)(tx, action)
		})
	}
	return err
}

func (c *change) bulkChange(ctx context.Context, l *domain.Ledger, action domain.BulkAction, subjectID string) error {
	switch grant := l.FindGrant(subjectID); {
	case action.Kind == domain.BulkApply:
		terms, err := c.followingTerms(ctx, c.tx, c.business, l.Access)
		if err != nil {
			return err
		}
		terms.Now = c.now
		*l = domain.FollowProduct(*l, terms, action.ProductID)
		return nil
	case grant == nil:
		return domain.NotFound("grant")
	case action.Kind == domain.BulkRetry && grant.Status != domain.GrantFailed:
		// It no longer needs a retry.
		return nil
	case action.Kind == domain.BulkRetry:
		return grant.Retry()
	default:
		grant.Block(domain.ReasonManual)
		return nil
	}
}

// PruneBulk deletes the counts that nobody confirmed, and the actions that ended long ago.
func (s *Service) PruneBulk(ctx context.Context) error {
	return s.DB.PruneBulkActions(ctx, s.Now().Add(-24*time.Hour), s.Now().Add(-bulkRetention))
}
