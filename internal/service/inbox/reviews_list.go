package inbox

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// ListReviews returns a page of the old events that wait for the merchant's decision, newest first.
func (s *Service) ListReviews(ctx context.Context, businessID string, page store.Page) ([]domain.EventReview, error) {
	rows, err := s.DB.ListEventReviews(ctx, businessID, page.Before, int32(page.Limit))
	if err != nil {
		return nil, fmt.Errorf("list the reviewed events: %w", err)
	}
	reviews := make([]domain.EventReview, len(rows))
	for i, row := range rows {
		reviews[i] = domain.EventReview{
			EventID:     row.EventID,
			Provider:    row.Provider,
			Type:        row.Type,
			Outcome:     row.Outcome,
			ReceivedAt:  row.ReceivedAt,
			CustomerID:  row.CustomerID,
			Email:       row.Email,
			EventEffect: domain.EventEffect{Gives: row.Gives, Revokes: row.Revokes, Waits: row.Waits},
		}
		if row.CustomerID != "" {
			continue
		}
		// The address is read from the payload, so that erasing the buyer leaves no copy of it.
		event, err := s.DB.GetEvent(ctx, businessID, row.EventID)
		if err != nil {
			return nil, fmt.Errorf("load the event: %w", err)
		}
		translation, _ := s.translate(event) // An event that cannot be read names no buyer.
		for _, report := range slices.Concat(translation.Reports, translation.Guesses) {
			reviews[i].Email = cmp.Or(reviews[i].Email, report.Buyer.Email)
		}
	}
	return reviews, nil
}

// AcceptReviews has all the listed events applied, oldest first.
func (s *Service) AcceptReviews(ctx context.Context, caller domain.Caller) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		accepted, err := tx.AcceptEventReviews(ctx, caller.BusinessID)
		if err != nil {
			return fmt.Errorf("accept the reviewed events: %w", err)
		}
		if accepted == 0 {
			return domain.Refuse(domain.KindConflict, "No old event is left to apply.")
		}
		tx.Enqueue(queue.ReviewEvents{})
		return nil
	})
}

// DismissReviews takes all the listed events off the list. They can still be replayed.
func (s *Service) DismissReviews(ctx context.Context, caller domain.Caller) error {
	return s.DB.DeleteListedEventReviews(ctx, caller.BusinessID)
}

// DismissReview takes one event off the list.
func (s *Service) DismissReview(ctx context.Context, caller domain.Caller, eventID string) error {
	if _, err := s.DB.GetEvent(ctx, caller.BusinessID, eventID); err != nil {
		return store.OrNotFound(err, "event")
	}
	deleted, err := s.DB.DeleteEventReview(ctx, caller.BusinessID, eventID)
	if err == nil && deleted == 0 {
		return domain.Refuse(domain.KindConflict, "This event is no longer on the list.")
	}
	return err
}
