package notify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// sendToOwners sends every owner the alert about a connection, or the digest if kind is empty. If
// nobody got it, the error asks for a retry. Otherwise that would repeat it to those who have it,
// so each owner who may still get it is given a job of their own.
func (s *Service) sendToOwners(
	ctx context.Context, id string, business domain.Business, kind domain.IntegrationType, content domain.MailContent,
) error {
	owners, err := s.DB.ListOwners(ctx, business.LiveID)
	if err != nil {
		return fmt.Errorf("load the owners: %w", err)
	}
	sent := false
	var failures []error
	var retries []queue.AlertOwner
	for i, owner := range owners {
		mailID := fmt.Sprintf("%s_%d", id, i)
		err := s.send(ctx, mailID, business, domain.Customer{Email: owner.Email}, content)
		switch {
		case err == nil:
			sent = true
		case isFinal(err):
			s.logDropped(ctx, mailID, err.Error())
		default:
			failures = append(failures, err)
			retries = append(retries, queue.AlertOwner{
				BusinessID: business.ID, UserID: owner.ID, MailID: mailID, Type: kind,
				Until: s.Now().Add(digestInterval),
			})
		}
	}
	if !sent || len(retries) == 0 {
		return errors.Join(failures...)
	}
	return s.DB.InTx(context.WithoutCancel(ctx), func(tx *store.Tx) error {
		for _, retry := range retries {
			tx.Enqueue(retry)
		}
		return nil
	})
}

// AlertOwner carries out the job, with what is wrong now. It sends nothing if that is fixed, or if
// the user is no longer an owner.
func (s *Service) AlertOwner(ctx context.Context, job queue.AlertOwner) error {
	if s.Now().After(job.Until) {
		s.logDropped(ctx, job.MailID, "the mail server did not take it for a day")
		return nil
	}
	business, err := s.DB.GetBusiness(ctx, job.BusinessID)
	if err != nil {
		return fmt.Errorf("load the business: %w", err)
	}
	owners, err := s.DB.ListOwners(ctx, business.LiveID)
	if err != nil {
		return fmt.Errorf("load the owners: %w", err)
	}
	at := slices.IndexFunc(owners, func(owner store.ListOwnersRow) bool { return owner.ID == job.UserID })
	content, err := s.currentAlert(ctx, business, job.Type)
	if err != nil {
		return err
	}
	if at < 0 || content == nil {
		return nil
	}
	return s.sendOrDrop(ctx, job.MailID, business, domain.Customer{Email: owners[at].Email}, *content)
}

// currentAlert writes the alert about a connection, or the digest if kind is empty. It returns nil
// if there is nothing to tell.
func (s *Service) currentAlert(
	ctx context.Context, business domain.Business, kind domain.IntegrationType,
) (*domain.MailContent, error) {
	if kind == "" {
		alerts, err := s.DB.ListAlerts(ctx, business.ID, s.Now())
		if len(alerts) == 0 {
			return nil, err
		}
		return new(s.Templates.Digest(business, alerts, s.Now())), nil
	}
	conn, err := s.DB.GetConnection(ctx, business.ID, kind)
	if err != nil && !store.IsMissing(err) {
		return nil, fmt.Errorf("load the connection: %w", err)
	}
	if conn.TroubleSince == nil {
		return nil, nil
	}
	return new(s.Templates.ConnectionAlert(business, conn)), nil
}
