package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
)

// QueueMails saves new delivery e-mails, each with the job that sends it.
func (tx *Tx) QueueMails(ctx context.Context, mails ...domain.Mail) error {
	var batch pgx.Batch
	tx.batchMails(&batch, mails)
	return tx.sendBatch(ctx, &batch)
}

func (tx *Tx) batchMails(batch *pgx.Batch, mails []domain.Mail) {
	for _, m := range mails {
		batchWrite(batch, "queue the delivery e-mail", insertMail, InsertMailParams{
			ID: m.ID, BusinessID: m.BusinessID, PurchaseID: m.PurchaseID, GrantIDs: m.GrantIDs, CreatedAt: m.CreatedAt,
		})
		tx.Enqueue(queue.SendDelivery{BusinessID: m.BusinessID, MailID: m.ID})
	}
}
