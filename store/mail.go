package store

import (
	"context"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
)

// QueueMail saves a delivery e-mail about some grants of a purchase, with the job that
// sends it. It writes through [Tx.Later].
func (tx *Tx) QueueMail(ctx context.Context, businessID, purchaseID string, grantIDs []string, now time.Time) {
	mail := InsertMailParams{
		ID:         domain.NewID(domain.PrefixMail),
		BusinessID: businessID,
		PurchaseID: purchaseID,
		GrantIDs:   grantIDs,
		CreatedAt:  now,
	}
	tx.Enqueue(queue.SendDelivery{BusinessID: businessID, MailID: mail.ID})
	tx.Later("queue the delivery e-mail", func(q *Queries) error { return q.InsertMail(ctx, mail) })
}
