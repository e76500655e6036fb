package store

import (
	"context"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
)

// MailUntoldGrants queues an e-mail about the live grants of a locked purchase
// that their own e-mail left out for being revoked just then. Without it, a hold
// or a dispute soon after the sale would cost the buyer that e-mail for good.
func (tx *Tx) MailUntoldGrants(ctx context.Context, businessID, purchaseID string, now time.Time) error {
	mail := InsertMailParams{ID: domain.NewID(domain.PrefixMail), BusinessID: businessID, PurchaseID: purchaseID, CreatedAt: now}
	err := tx.db.QueryRow(ctx, `
		SELECT ARRAY(
			SELECT id FROM grants WHERE business_id = $1 AND purchase_id = $2 AND status <> 'Revoked'
			INTERSECT SELECT unnest(grant_ids) FROM mails WHERE business_id = $1 AND purchase_id = $2
			EXCEPT SELECT unnest(grant_ids) FROM mails WHERE business_id = $1 AND purchase_id = $2 AND status IN ('queued', 'failed')
			EXCEPT SELECT grant_id FROM history WHERE business_id = $1 AND purchase_id = $2 AND step = $3
			ORDER BY 1)`, businessID, purchaseID, domain.StepMailSent).Scan(&mail.GrantIDs)
	if err == nil && len(mail.GrantIDs) > 0 {
		tx.Enqueue(queue.SendDelivery{BusinessID: businessID, MailID: mail.ID})
		err = tx.InsertMail(ctx, mail)
	}
	if err != nil {
		return fmt.Errorf("queue the e-mail that was left out: %w", err)
	}
	return nil
}
