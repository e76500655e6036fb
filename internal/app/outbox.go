package app

import (
	"context"
	"slices"

	"github.com/grantline/grantline/internal/domain"
)

const outboxBatch = 1000

// correctOutboxMails shows as not sent the live delivery e-mails that an earlier release wrote to the
// outbox and recorded as sent. It sends nothing. A failure does not stop the start.
func correctOutboxMails(ctx context.Context, r resources) {
	ids, err := r.outbox.ListIDs(domain.PrefixMail)
	for batch := range slices.Chunk(ids, outboxBatch) {
		_, err = r.db.MarkOutboxMailsUnsent(ctx, r.now(), domain.MailErrorNoServer, batch)
		if err != nil {
			break
		}
	}
	if err != nil {
		r.logger.WarnContext(ctx, "cannot compare the outbox with the sent e-mails", "error", err)
	}
}
