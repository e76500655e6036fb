package lifecycle

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// filesBatch is how many grants one [queue.DeliverFiles] serves before it queues the next.
const filesBatch = 200

// DeliverFiles carries out one batch of the job, and queues the next. It does nothing while
// the entitlement is blank. Repeating it e-mails nobody twice.
func (s *Service) DeliverFiles(ctx context.Context, job queue.DeliverFiles) error {
	entitlements, err := s.DB.GetEntitlements(ctx, job.BusinessID, []string{job.EntitlementID})
	if err != nil {
		return fmt.Errorf("load the entitlement: %w", err)
	}
	blank, err := listBlankEntitlements(ctx, s.DB.Queries, job.BusinessID, slices.Values(entitlements))
	if err != nil {
		return err
	}
	if len(blank) > 0 {
		return nil
	}
	grants, err := s.DB.ListGrantsOwedFiles(ctx, store.ListGrantsOwedFilesParams{
		BusinessID: job.BusinessID, EntitlementID: job.EntitlementID, AfterID: job.AfterID,
		EmptiedAt: job.EmptiedAt, FilledAt: job.FilledAt, BatchSize: filesBatch,
	})
	if err != nil {
		return fmt.Errorf("list the grants that are owed files: %w", err)
	}
	caller := domain.Caller{BusinessID: job.BusinessID}
	for i, grant := range grants {
		err := s.withPurchase(ctx, caller, grant.PurchaseID, func(c *change) error {
			if i == filesBatch-1 {
				next := job
				next.AfterID = grant.ID
				c.tx.Enqueue(next)
			}
			return c.deliverFiles(ctx, grant.ID, grant.Status)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// deliverFiles takes the status that the grant was listed with, since another job may have
// delivered it and sent its e-mail meanwhile.
func (c *change) deliverFiles(ctx context.Context, grantID string, listed domain.GrantStatus) error {
	if listed == domain.GrantDelivered {
		if c.isQuiet() {
			return nil
		}
		return c.queueDeliveryEmail(ctx, []string{grantID})
	}
	skipEmail, err := c.skipsEmail(ctx, grantID)
	if err != nil {
		return err
	}
	_, err = c.apply(ctx, edit{skipEmail: skipEmail})
	return err
}

// listBlankEntitlements returns the ids of those digital-files entitlements that have no file, no
// link and no instructions.
func listBlankEntitlements(
	ctx context.Context, q *store.Queries, businessID string, entitlements iter.Seq[domain.Entitlement],
) ([]string, error) {
	var ids []string
	for entitlement := range entitlements {
		if entitlement.Type == domain.TypeDigitalFiles && !entitlement.HasInstructions() {
			ids = append(ids, entitlement.ID)
		}
	}
	if len(ids) == 0 {
		return nil, nil
	}
	blank, err := q.ListEmptyEntitlements(ctx, businessID, ids)
	if err != nil {
		return nil, fmt.Errorf("look for the files: %w", err)
	}
	return blank, nil
}

// holdBlankEntitlements changes the terms so that the grants of blank entitlements wait.
func (c *change) holdBlankEntitlements(ctx context.Context, terms domain.Terms) error {
	blank, err := listBlankEntitlements(ctx, c.tx.Queries, c.business.ID, maps.Values(c.entitlements))
	for _, id := range blank {
		deliverable := terms.Entitlements[id]
		deliverable.Handover = domain.HandoverWhenFilled
		terms.Entitlements[id] = deliverable
	}
	return err
}

// queueFilesCheck queues a job for each grant that starts waiting for files. An upload that
// commits before this transaction cannot see that grant.
func (c *change) queueFilesCheck(before domain.Ledger, changed []domain.Grant) {
	for _, grant := range changed {
		if !grant.AwaitsFiles() {
			continue
		}
		old := before.FindGrant(grant.ID)
		if old == nil || !old.AwaitsFiles() {
			c.tx.Enqueue(queue.DeliverFiles{BusinessID: c.business.ID, EntitlementID: grant.EntitlementID})
		}
	}
}
