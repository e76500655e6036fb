package lifecycle

import (
	"context"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// ResendMail sends the delivery e-mail of a grant's purchase again, about all
// of it that is live and to the customer's present address, which it returns.
// It takes the place of any that could not be sent.
func (s *Service) ResendMail(ctx context.Context, caller domain.Caller, grantID string) (address string, err error) {
	err = s.onGrant(ctx, caller, grantID, func(c *change) error {
		customer, err := c.tx.GetCustomer(ctx, c.business.ID, c.ledger.Purchase.CustomerID)
		if err != nil {
			return fmt.Errorf("load the customer: %w", err)
		}
		var live []string
		worthSending := false
		for _, grant := range c.ledger.Grants {
			if grant.Status != domain.GrantRevoked {
				live, worthSending = append(live, grant.ID), worthSending || !grant.AwaitsKey()
			}
		}
		switch address = customer.Email; {
		case !worthSending:
			return domain.Refuse(domain.KindConflict, "There is nothing to send: all of this purchase is revoked or waits for a key.")
		case address == "":
			return domain.Refuse(domain.KindConflict, "This customer has no e-mail address. Add one first.")
		}
		if err := c.tx.SupersedeMails(ctx, c.business.ID, c.ledger.Purchase.ID); err != nil {
			return fmt.Errorf("withdraw the unsent e-mails: %w", err)
		}
		if err := c.record(ctx, domain.History{Step: domain.StepMailAsked}); err != nil {
			return err
		}
		c.announce(ctx, live)
		return nil
	})
	return address, err
}

// DismissFailedMails gives up on the delivery e-mails that are no longer being tried.
func (s *Service) DismissFailedMails(ctx context.Context, caller domain.Caller) (int64, error) {
	return s.DB.DismissFailedMails(ctx, caller.BusinessID)
}

// QueueSkippedGrantsEmail queues an e-mail about the [domain.MailCoverage.SkippedGrants] of
// a purchase, if it has any. The transaction must hold the purchase's lock.
func QueueSkippedGrantsEmail(ctx context.Context, tx *store.Tx, businessID, purchaseID string, now time.Time) error {
	coverage, err := tx.GetMailCoverage(ctx, businessID, purchaseID)
	if err != nil {
		return fmt.Errorf("find the grants that no e-mail included: %w", err)
	}
	if skipped := domain.MailCoverage(coverage).SkippedGrants(); len(skipped) > 0 {
		tx.QueueMail(ctx, businessID, purchaseID, skipped, now)
	}
	return nil
}
