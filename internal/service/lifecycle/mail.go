package lifecycle

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// ResendMail queues a delivery e-mail about all live grants of a grant's purchase. It
// replaces the purchase's unsent e-mails, and returns the customer's current address, to
// which it goes.
func (s *Service) ResendMail(ctx context.Context, caller domain.Caller, grantID string) (address string, err error) {
	err = s.withGrant(ctx, caller, grantID, func(c *change) error {
		customer, err := c.tx.GetCustomer(ctx, c.business.ID, c.ledger.Purchase.CustomerID)
		if err != nil {
			return fmt.Errorf("load the customer: %w", err)
		}
		var live []string
		worthSending := false
		for _, grant := range c.ledger.Grants {
			if grant.Status != domain.GrantRevoked {
				live = append(live, grant.ID)
				worthSending = worthSending || !grant.AwaitsContent()
			}
		}
		address = customer.Email
		switch {
		case !worthSending:
			return domain.Refuse(domain.KindConflict,
				"There is nothing to send: all of this purchase is revoked, or waits for a key or for files.")
		case address == "":
			return domain.Refuse(domain.KindConflict, "This customer has no e-mail address. Add one first.")
		}
		lastError, err := c.tx.GetUnsentMailError(ctx, c.business.ID, c.ledger.Purchase.ID)
		if err != nil {
			return fmt.Errorf("read the unsent e-mails: %w", err)
		}
		if err := c.tx.SupersedeMails(ctx, c.business.ID, c.ledger.Purchase.ID); err != nil {
			return fmt.Errorf("withdraw the unsent e-mails: %w", err)
		}
		if err := c.appendHistory(ctx, domain.History{Step: domain.StepMailAsked}); err != nil {
			return err
		}
		if err := c.queueDeliveryEmail(ctx, live); err != nil {
			return err
		}
		// The new e-mail takes over the error, so that it is shown as not sent until it is sent.
		return c.tx.SetQueuedMailError(ctx, c.business.ID, c.ledger.Purchase.ID, lastError)
	})
	return address, err
}

// resendBatchSize is how many failed e-mails one transaction queues again.
const resendBatchSize = 200

// ResendFailedMails queues all delivery e-mails that have finally failed again, and counts
// them. It queues the first batch itself, and jobs queue the rest. Repeating it sends no
// e-mail twice.
func (s *Service) ResendFailedMails(ctx context.Context, caller domain.Caller) (int64, error) {
	count, err := s.DB.CountFailedMails(ctx, caller.BusinessID)
	if err != nil {
		return 0, fmt.Errorf("count the failed e-mails: %w", err)
	}
	return count, s.ResendFailedMailsAfter(ctx, caller.BusinessID, "")
}

// ResendFailedMailsAfter queues one batch of [Service.ResendFailedMails], and a job for the
// next. The batches go by id, so an e-mail that fails again is not picked up again.
func (s *Service) ResendFailedMailsAfter(ctx context.Context, businessID, afterID string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		ids, err := tx.RequeueFailedMails(ctx, businessID, afterID, resendBatchSize)
		if err != nil {
			return fmt.Errorf("queue the failed e-mails: %w", err)
		}
		for _, id := range ids {
			tx.Enqueue(queue.SendDelivery{BusinessID: businessID, MailID: id})
		}
		if len(ids) == resendBatchSize {
			tx.Enqueue(queue.ResendFailedMails{BusinessID: businessID, AfterID: slices.Max(ids)})
		}
		return nil
	})
}

// DismissFailedMails marks the delivery e-mails that have finally failed as skipped, and
// counts them.
func (s *Service) DismissFailedMails(ctx context.Context, caller domain.Caller) (int64, error) {
	return s.DB.DismissFailedMails(ctx, caller.BusinessID)
}

// queueDeliveryEmail queues the [change.deliveryEmails] about the given grants.
func (c *change) queueDeliveryEmail(ctx context.Context, grantIDs []string) error {
	return c.tx.QueueMails(ctx, c.deliveryEmails(grantIDs)...)
}

// deliveryEmails returns one new e-mail about the given grants. It returns none if they
// all wait for a key or for files, because another e-mail follows when those are supplied.
func (c *change) deliveryEmails(grantIDs []string) []domain.Mail {
	included := make(map[string]bool, len(grantIDs))
	for _, id := range grantIDs {
		included[id] = true
	}
	worthSending := slices.ContainsFunc(c.ledger.Grants, func(g domain.Grant) bool {
		return included[g.ID] && !g.AwaitsContent()
	})
	if !worthSending {
		return nil
	}
	return []domain.Mail{domain.NewMail(c.business.ID, c.ledger.Purchase.ID, grantIDs, c.now)}
}

// skipsEmail reports whether the merchant issued the purchase without an e-mail, and the
// customer does not know of the grant yet. A delivery that a platform or an empty pool
// has delayed then sends no e-mail either.
func (c *change) skipsEmail(ctx context.Context, grantID string) (bool, error) {
	if !c.isQuiet() {
		return false, nil
	}
	known, err := c.tx.IsGrantKnownToCustomer(ctx, c.business.ID, c.ledger.Purchase.ID, grantID)
	if err != nil {
		return false, fmt.Errorf("read the history: %w", err)
	}
	return !known, nil
}

// isQuiet reports whether the merchant issued the purchase without an e-mail.
func (c *change) isQuiet() bool {
	sale := c.ledger.Purchase.Facts.Sale
	return sale != nil && len(sale.Lines) > 0 && sale.Lines[0].Terms != nil && sale.Lines[0].Terms.Quiet
}

// QueueSkippedGrantsEmail queues an e-mail about the [domain.MailCoverage.SkippedGrants] of
// a purchase, if it has any. The transaction must hold the purchase's lock.
func QueueSkippedGrantsEmail(ctx context.Context, tx *store.Tx, businessID, purchaseID string, now time.Time) error {
	coverage, err := tx.GetMailCoverage(ctx, businessID, purchaseID)
	if err != nil {
		return fmt.Errorf("find the grants that no e-mail included: %w", err)
	}
	if skipped := domain.MailCoverage(coverage).SkippedGrants(); len(skipped) > 0 {
		return tx.QueueMails(ctx, domain.NewMail(businessID, purchaseID, skipped, now))
	}
	return nil
}
