package catalog

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// editContent runs an edit of a locked entitlement. If it takes away the last file or link, the
// time is recorded. If it adds the first, a job tells the customers who bought meanwhile.
// Earlier customers get no e-mail, so replacing a file by its next version mails nobody.
func (s *Service) editContent(ctx context.Context, tx *store.Tx, e domain.Entitlement, edit func() error) error {
	if e.Type != domain.TypeDigitalFiles {
		return edit()
	}
	wasEmpty, err := isEmpty(ctx, tx, e)
	if err != nil {
		return err
	}
	if err := edit(); err != nil {
		return err
	}
	nowEmpty, err := isEmpty(ctx, tx, e)
	if err != nil {
		return err
	}

	job := queue.DeliverFiles{BusinessID: e.BusinessID, EntitlementID: e.ID}
	switch {
	case wasEmpty && nowEmpty:
		// It may have gained instructions, which are enough to deliver.
		tx.Enqueue(job)
	case wasEmpty:
		job.FilledAt = s.Now()
		if e.EmptiedAt != nil {
			job.EmptiedAt = *e.EmptiedAt
		}
		tx.Enqueue(job)
	case nowEmpty:
		return tx.MarkEntitlementEmptied(ctx, s.Now(), e.BusinessID, e.ID)
	}
	return nil
}

func isEmpty(ctx context.Context, tx *store.Tx, e domain.Entitlement) (bool, error) {
	empty, err := tx.ListEmptyEntitlements(ctx, e.BusinessID, []string{e.ID})
	if err != nil {
		return false, fmt.Errorf("look for the files: %w", err)
	}
	return len(empty) > 0, nil
}

// DismissEntitlementAlert records that an entitlement is meant to deliver only its instructions.
func (s *Service) DismissEntitlementAlert(ctx context.Context, caller domain.Caller, id string) error {
	if _, err := s.DB.GetEntitlement(ctx, caller.BusinessID, id); err != nil {
		return store.OrNotFound(err, "entitlement")
	}
	return s.DB.DismissAlert(ctx, caller.BusinessID, id)
}
