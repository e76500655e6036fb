package notify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/mail"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
)

// SendDelivery sends a queued delivery e-mail, about those of its grants that
// are still live. It returns an error when it should be tried again.
func (s *Service) SendDelivery(ctx context.Context, businessID, mailID string, lastAttempt bool) error {
	var queued domain.Mail
	var business domain.Business
	err := s.DB.Together(ctx,
		func(q *store.Queries) (err error) { queued, err = q.GetMail(ctx, businessID, mailID); return err },
		func(q *store.Queries) (err error) { business, err = q.GetBusiness(ctx, businessID); return err })
	if err != nil || queued.Status != domain.MailQueued {
		return store.OrNotFound(err, "e-mail")
	}
	held, err := s.Holdings.GetAll(ctx, businessID, queued.GrantIDs)
	if err != nil {
		return err
	}
	held = slices.DeleteFunc(held, func(h domain.GrantDetails) bool { return h.Status == domain.GrantRevoked })

	attempt := store.RecordMailAttemptParams{BusinessID: businessID, ID: mailID, Status: domain.MailSkipped}
	if len(held) == 0 {
		return s.finish(ctx, queued, attempt, nil)
	}
	if held[0].Customer.Email == "" {
		return s.DB.RecordMailAttempt(ctx, attempt)
	}
	rotated, err := s.Holdings.KeyRotations(ctx, businessID, queued.PurchaseID)
	if err != nil {
		return err
	}
	sendErr := s.send(ctx, mailID, business, held[0].Customer, s.Templates.Delivery(business, held, rotated))

	// What happened at the mail server is written down even while we are stopping.
	ctx = context.WithoutCancel(ctx)
	if sendErr != nil {
		attempt.Status, attempt.LastError = domain.MailQueued, domain.CleanLine(sendErr.Error(), domain.MaxDescription)
		if lastAttempt || errors.Is(sendErr, mail.ErrUndeliverable) {
			attempt.Status, sendErr = domain.MailFailed, nil
		}
		return errors.Join(sendErr, s.DB.RecordMailAttempt(ctx, attempt))
	}
	attempt.Status, attempt.SentAt = domain.MailSent, new(s.Now())
	return s.finish(ctx, queued, attempt, held)
}

// finish records an e-mail as done with, and which of its grants it told of.
func (s *Service) finish(ctx context.Context, queued domain.Mail, attempt store.RecordMailAttemptParams, held []domain.GrantDetails) error {
	businessID, now := queued.BusinessID, s.Now()
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		// The customer may have been merged into another while it was being sent.
		purchase, err := tx.LockPurchase(ctx, businessID, queued.PurchaseID)
		if err != nil {
			return fmt.Errorf("lock the purchase: %w", err)
		}
		tx.Later("record the e-mail as sent", func(q *store.Queries) error { return q.RecordMailAttempt(ctx, attempt) })
		entries := make([]*domain.History, len(held))
		for i, holding := range held {
			entries[i] = &domain.History{
				BusinessID: businessID, CustomerID: purchase.CustomerID, PurchaseID: purchase.ID, GrantID: holding.ID,
				Step: domain.StepMailSent, Detail: "to " + holding.Customer.Email, At: now,
			}
		}
		if err := tx.AppendHistory(ctx, entries...); err != nil || len(held) == len(queued.GrantIDs) {
			return err
		}
		// One that was left out may have come back since it was read.
		return lifecycle.QueueSkippedGrantsEmail(ctx, tx, businessID, purchase.ID, now)
	})
}
