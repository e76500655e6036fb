package notify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
)

const reasonNoAddress = "the customer has no address"

// SendDelivery sends a queued delivery e-mail, about those of its grants that
// are still live. It returns an error when it should be tried again.
func (s *Service) SendDelivery(ctx context.Context, businessID, mailID string, lastAttempt bool) error {
	queued, err := s.DB.GetMail(ctx, businessID, mailID)
	if err != nil {
		return store.OrNotFound(err, "e-mail")
	}
	if queued.Status != domain.MailQueued {
		return nil
	}
	business, err := s.DB.GetBusiness(ctx, businessID)
	if err != nil {
		return store.OrNotFound(err, "business")
	}
	liveIDs, grants, err := s.Holdings.ForMail(ctx, queued)
	if err != nil {
		return err
	}

	attempt := store.RecordMailAttemptParams{BusinessID: businessID, ID: mailID, Status: domain.MailSkipped}
	if len(grants) == 0 {
		s.logDropped(ctx, mailID, "all of its grants are revoked")
		return s.finish(ctx, queued, attempt, nil, "")
	}
	if grants[0].Customer.Email == "" {
		s.logDropped(ctx, mailID, reasonNoAddress)
		return s.DB.RecordMailAttempt(ctx, attempt)
	}
	rotated, err := s.Holdings.KeyRotations(ctx, businessID, queued.PurchaseID)
	if err != nil {
		return err
	}
	sendErr := s.send(ctx, mailID, business, grants[0].Customer, s.Templates.Delivery(business, grants, rotated))

	// Record the result of the attempt even during a shutdown.
	ctx = context.WithoutCancel(ctx)
	if sendErr != nil {
		attempt.LastError = domain.CleanLine(sendErr.Error(), domain.MaxDescription)
		if lastAttempt || isFinal(sendErr) {
			s.logDropped(ctx, mailID, attempt.LastError)
			attempt.Status = domain.MailFailed
			return s.finish(ctx, queued, attempt, liveIDs, grants[0].Customer.Email)
		}
		attempt.Status = domain.MailQueued
		return errors.Join(sendErr, s.DB.RecordMailAttempt(ctx, attempt))
	}
	attempt.Status = domain.MailSent
	attempt.SentAt = new(s.Now())
	return s.finish(ctx, queued, attempt, liveIDs, grants[0].Customer.Email)
}

// historyBatchSize is how many of an e-mail's history entries are written at a time.
const historyBatchSize = 1000

// finish records that an e-mail is sent, skipped or failed, and which of its grants it included.
func (s *Service) finish(
	ctx context.Context, queued domain.Mail, attempt store.RecordMailAttemptParams, grantIDs []string, address string,
) error {
	businessID := queued.BusinessID
	now := s.Now()
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		// The customer may have been merged into another while it was being sent.
		purchase, err := tx.LockPurchase(ctx, businessID, queued.PurchaseID)
		if err != nil {
			return fmt.Errorf("lock the purchase: %w", err)
		}
		if err := tx.RecordMailAttempt(ctx, attempt); err != nil {
			return fmt.Errorf("record the attempt: %w", err)
		}
		entry := domain.History{
			BusinessID: businessID, CustomerID: purchase.CustomerID, PurchaseID: purchase.ID,
			Step: domain.StepMailSent, Detail: "to " + address, At: now,
		}
		if attempt.Status == domain.MailFailed {
			entry.Step = domain.StepMailNotSent
			entry.Snapshot.ErrorMessage = attempt.LastError
		}
		for ids := range slices.Chunk(grantIDs, historyBatchSize) {
			entries := make([]*domain.History, len(ids))
			for i, id := range ids {
				entries[i] = new(entry)
				entries[i].GrantID = id
			}
			if err := tx.AppendHistory(ctx, entries...); err != nil {
				return err
			}
		}
		if len(grantIDs) == len(queued.GrantIDs) {
			return nil
		}
		// A grant that was left out as revoked may have been restored since it was read.
		return lifecycle.QueueSkippedGrantsEmail(ctx, tx, businessID, purchase.ID, now)
	})
}
