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
	// countFreshness is how long a count can be confirmed for.
	countFreshness = time.Hour
	bulkRetention  = 90 * 24 * time.Hour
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
	})
}

func (s *Service) onBulk(ctx context.Context, businessID, id string, change bulkEdit) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error { return editBulk(ctx, tx, businessID, id, change) })
}

// StartBulk confirms an action that has been counted, unless the count may no
// longer be true. Repeating it changes nothing.
func (s *Service) StartBulk(ctx context.Context, caller domain.Caller, id string) error {
	return s.onBulk(ctx, caller.BusinessID, id, func(tx *store.Tx, action *domain.BulkAction) error {
		switch {
		case action.Status == domain.BulkRunning || action.Status == domain.BulkDone:
			return nil
		case action.Status != domain.BulkReady || action.Total == 0:
			return domain.Refuse(domain.KindConflict, "There is nothing to start.")
		case s.Now().Sub(action.CreatedAt) > countFreshness:
			return domain.Refuse(domain.KindConflict, "This count is more than an hour old, so nothing was done. Go back and count again.")
		}
		products, err := tx.ProductsWithBundled(ctx, caller.BusinessID, []string{action.ProductID})
		if err != nil {
			return err
		}
		for _, product := range products {
			if product.UpdatedAt.After(action.CreatedAt) {
				return domain.Refuse(domain.KindConflict, "“%s” was edited after this count, so nothing was done. Go back and count again.", product.Name)
			}
		}
		action.Status, action.StartedBy = domain.BulkRunning, caller.Actor.Name
		tx.Enqueue(queue.AdvanceBulkAction{BusinessID: caller.BusinessID, ActionID: id})
		return nil
	})
}

// StopBulk ends an action where it is. What it has done stays done.
func (s *Service) StopBulk(ctx context.Context, caller domain.Caller, id string) error {
	return s.onBulk(ctx, caller.BusinessID, id, func(_ *store.Tx, action *domain.BulkAction) error {
		if action.Status != domain.BulkRunning {
			return domain.Refuse(domain.KindConflict, "This is not running, so there is nothing to stop.")
		}
		action.Status = domain.BulkStopped
		return nil
	})
}

// AdvanceBulk counts or carries out the next batch of an action, and queues the
// one after. Each item commits with its progress, so it is done exactly once
// wherever the work is cut short.
func (s *Service) AdvanceBulk(ctx context.Context, businessID, id string) error {
	action, err := s.DB.GetBulkAction(ctx, businessID, id)
	if err != nil {
		return store.OrNotFound(err, "bulk action")
	}
	var items []store.ListBulkItemsRow
	running := action.Status == domain.BulkRunning
	if running {
		if items, err = s.DB.ListBulkItems(ctx, businessID, id); err != nil {
			return fmt.Errorf("list what is left: %w", err)
		}
	}
	for _, item := range items {
		if err := s.doBulkItem(ctx, action, item); errors.Is(err, errOvertaken) {
			break
		} else if err != nil {
			return fmt.Errorf("change %s: %w", item.SubjectID, err)
		}
	}
	return s.onBulk(ctx, businessID, id, func(tx *store.Tx, action *domain.BulkAction) error {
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

// errOvertaken undoes an item whose action was stopped, or that another worker has done.
var errOvertaken = errors.New("the item is no longer to be done")

func (s *Service) doBulkItem(ctx context.Context, action domain.BulkAction, item store.ListBulkItemsRow) error {
	tick := func(changed bool) bulkEdit {
		return func(tx *store.Tx, action *domain.BulkAction) error {
			deleted, err := tx.DeleteBulkItem(ctx, action.BusinessID, action.ID, item.SubjectID)
			if err != nil {
				return err
			}
			if deleted == 0 || action.Status != domain.BulkRunning {
				return errOvertaken
			}
			if action.Handled++; changed {
				action.Changed++
			}
			if action.Handled == action.Total {
				action.Status = domain.BulkDone
			}
			return nil
		}
	}
	caller := domain.Caller{BusinessID: action.BusinessID, Actor: domain.Actor{Kind: domain.ActorMerchant, Name: action.StartedBy}}
	err := s.onPurchase(ctx, caller, item.PurchaseID, func(c *change) error {
		changed, err := c.apply(ctx, edit{change: func(l *domain.Ledger) error { return c.bulkChange(ctx, l, action, item.SubjectID) }})
		if err != nil {
			return err
		}
		return editBulk(ctx, c.tx, action.BusinessID, action.ID, tick(changed))
	})
	if domain.KindOf(err) != domain.KindInternal {
		// It has moved on since the count, and must not hold up the rest.
		return s.onBulk(ctx, action.BusinessID, action.ID, tick(false))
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
	case action.Kind == domain.BulkRetry:
		return grant.Retry()
	default:
		grant.Block(domain.ReasonManual)
		return nil
	}
}

// PruneBulk forgets counts that nobody confirmed, and actions that ended long ago.
func (s *Service) PruneBulk(ctx context.Context) error {
	return s.DB.PruneBulkActions(ctx, s.Now().Add(-24*time.Hour), s.Now().Add(-bulkRetention))
}
