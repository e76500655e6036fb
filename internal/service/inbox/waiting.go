package inbox

import (
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
)

// Wake queues again the events that wait on any of keys. It must run after
// the commit that ended their wait, and so is itself a job.
func (s *Service) Wake(ctx context.Context, businessID string, keys []string) error {
	// An event that is being applied may have missed a new API key, so that key also
	// wakes new events. No other key does: each first-time buyer would queue the whole backlog again.
	alsoNew := slices.ContainsFunc(s.Providers.Names(), func(p domain.Provider) bool {
		return slices.Contains(keys, apiKeyWaitKey(p))
	})
	for after := ""; ; {
		ids, err := s.DB.ListEventsToWake(ctx, businessID, alsoNew, keys, after)
		if err != nil {
			return err
		}
		if len(ids) == 0 {
			return nil
		}
		err = s.DB.InTx(ctx, func(tx *store.Tx) error {
			for _, id := range ids {
				tx.Enqueue(queue.ApplyEvent{BusinessID: businessID, EventID: id})
			}
			return nil
		})
		if err != nil {
			return err
		}
		after = ids[len(ids)-1]
	}
}

// Approve lets through an order that waits for the merchant's word: on its size, that it
// is paid, or that its cart was bought outright.
func (s *Service) Approve(ctx context.Context, caller domain.Caller, eventID string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		_, err := tx.ApproveEvent(ctx, caller.BusinessID, eventID)
		tx.Enqueue(queue.ApplyEvent{BusinessID: caller.BusinessID, EventID: eventID})
		return store.OrNotFound(err, "waiting event")
	})
}

// Dismiss takes a waiting or failed event off Home without applying the rest of it. It can
// still be replayed.
func (s *Service) Dismiss(ctx context.Context, caller domain.Caller, eventID string) error {
	return s.onEvent(ctx, caller.BusinessID, eventID, func(tx *store.Tx, event domain.Event) error {
		if event.Outcome != domain.OutcomeWaiting && event.Outcome != domain.OutcomeFailed {
			return domain.Refuse(domain.KindConflict, "This event is neither waiting nor failed.")
		}
		return setOutcome(ctx, tx, event, domain.OutcomeIgnored, "Your team dismissed it: "+event.Cause, nil)
	})
}

// LinkProduct links an id that an event waits for to a product, and so delivers
// every sale that waits for it. With no product, sales of that id are ignored
// from now on, until a product takes the id.
func (s *Service) LinkProduct(ctx context.Context, caller domain.Caller, eventID, ref, productID string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		event, err := tx.GetEvent(ctx, caller.BusinessID, eventID)
		if err != nil {
			return store.OrNotFound(err, "event")
		}
		waitsForRef := func(reason domain.WaitReason) bool {
			return reason.Kind == domain.WaitForProduct && slices.Contains(reason.Refs, ref)
		}
		if !slices.ContainsFunc(event.Lacks, waitsForRef) {
			return domain.Refuse(domain.KindConflict, "This event no longer waits for that product.")
		}
		if productID != "" {
			if err := checkRoomForLink(ctx, tx, caller.BusinessID, productID); err != nil {
				return err
			}
		}
		owner, err := tx.LinkProductIfFree(ctx, caller.BusinessID, event.Provider, ref, productID)
		if err != nil {
			return fmt.Errorf("link the product: %w", err)
		}
		if owner != productID {
			return domain.Refuse(domain.KindConflict, "%s has just been linked to another product.", ref)
		}
		key := domain.WaitKey(domain.WaitForProduct, event.Provider, ref)
		tx.Enqueue(queue.WakeEvents{BusinessID: caller.BusinessID, Keys: []string{key}})
		return nil
	})
}

func checkRoomForLink(ctx context.Context, tx *store.Tx, businessID, productID string) error {
	if _, err := tx.LockProduct(ctx, businessID, productID); err != nil {
		return store.OrNotFound(err, "product")
	}
	links, err := tx.ListProductLinks(ctx, businessID, []string{productID})
	if err == nil && len(links) >= domain.MaxProductLinks {
		return domain.Invalid("product_id", "This product already has %d linked ids, which is the most.",
			domain.MaxProductLinks)
	}
	return err
}

// UnlinkedProducts returns the products that an event waits for and that the merchant
// has not linked or ignored. The event's own row is updated a moment later, by a job.
func (s *Service) UnlinkedProducts(ctx context.Context, event domain.Event) ([]domain.WaitReason, error) {
	return unlinkedProducts(ctx, s.DB.Queries, event)
}

func unlinkedProducts(ctx context.Context, q *store.Queries, event domain.Event) ([]domain.WaitReason, error) {
	reasons := slices.DeleteFunc(slices.Clone(event.Lacks), func(reason domain.WaitReason) bool {
		return reason.Kind != domain.WaitForProduct
	})
	var refs []string
	for _, reason := range reasons {
		refs = append(append(refs, reason.Refs...), reason.Fallbacks...)
	}
	if len(refs) == 0 {
		return nil, nil
	}
	links, err := q.FindProductLinks(ctx, event.BusinessID, event.Provider, refs)
	return slices.DeleteFunc(reasons, func(reason domain.WaitReason) bool {
		ids := slices.Concat(reason.Refs, reason.Fallbacks)
		return slices.ContainsFunc(links, func(link domain.ProductLink) bool {
			return slices.Contains(ids, link.ExternalID)
		})
	}), err
}

// GiveEmail applies an event that waits for its buyer's address, with the one that the merchant knows.
func (s *Service) GiveEmail(ctx context.Context, caller domain.Caller, eventID, email string) error {
	var problems domain.Problems
	problems.Email("email", email)
	if len(problems) > 0 {
		return problems.Err()
	}
	return s.onEvent(ctx, caller.BusinessID, eventID, func(tx *store.Tx, event domain.Event) error {
		if !event.Lacks.Has(domain.WaitForCustomer) {
			return domain.Refuse(domain.KindConflict, "This event no longer waits for an address.")
		}
		if err := tx.GiveEventEmail(ctx, caller.BusinessID, eventID, email); err != nil {
			return fmt.Errorf("save the address: %w", err)
		}
		event.GivenEmail = email
		return s.apply(ctx, tx, event, lifecycle.FirstReading)
	})
}

// wakeIfOverdue queues an event again if its product or buyer became known
// while it was being applied, when [Service.Wake] could not yet see it waiting.
// It must run after the commit that left the event waiting.
func (s *Service) wakeIfOverdue(ctx context.Context, businessID, eventID string) error {
	event, err := s.DB.GetEvent(ctx, businessID, eventID)
	if err != nil {
		return err
	}
	if event.Outcome != domain.OutcomeWaiting {
		return nil
	}
	over, err := s.waitIsOver(ctx, event)
	if err != nil {
		return err
	}
	if !over {
		return nil
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		tx.Enqueue(queue.ApplyEvent{BusinessID: businessID, EventID: eventID})
		return nil
	})
}

func (s *Service) waitIsOver(ctx context.Context, event domain.Event) (bool, error) {
	var products []string
	for _, reason := range event.Lacks {
		if reason.Kind == domain.WaitForProduct {
			products = append(append(products, reason.Refs...), reason.Fallbacks...)
		} else if waitsForFetchableBuyer(reason) {
			_, err := s.DB.GetLinkedCustomer(ctx, event.BusinessID, event.Provider, reason.Refs[0])
			if !store.IsMissing(err) {
				return err == nil, err
			}
		}
	}
	if len(products) == 0 {
		return false, nil
	}
	links, err := s.DB.FindProductLinks(ctx, event.BusinessID, event.Provider, products)
	return len(links) > 0, err
}
