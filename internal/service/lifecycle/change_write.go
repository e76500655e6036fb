package lifecycle

import (
	"context"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// writeBatchSize is how many grants are compared and written at a time. Only one batch's keys,
// history and webhooks are in memory, and all batches commit together.
const writeBatchSize = 500

// writeDifference saves what differs between before and c.ledger, with its history, keys,
// webhooks and e-mail. purchase is set if its own row must be saved. It reports whether
// anything but the deadline has changed. An ordinary purchase is one batch.
func (c *change) writeDifference(
	ctx context.Context, before domain.Ledger, e edit, purchase *domain.Purchase, factsChanged bool,
) (changed bool, err error) {
	changed = factsChanged
	noteIsDue := e.note.Step != ""
	var announce []string
	for start, last := 0, false; !last; start += writeBatchSize {
		last = start+writeBatchSize >= len(c.ledger.Grants)
		changes := domain.Compare(batchOf(before, start), batchOf(c.ledger, start), c.now)
		changed = changed || len(changes.Access) > 0 || len(changes.Grants) > 0
		if changed && noteIsDue {
			changes.History = append([]domain.History{e.note}, changes.History...)
			noteIsDue = false
		}
		announce = append(announce, changes.Announce...)

		write := store.LedgerWrite{Access: changes.Access, Grants: changes.Grants}
		if start == 0 {
			write.Purchase = purchase
		}
		if last && !e.skipEmail {
			write.Mails = c.deliveryEmails(announce)
		}
		if err := c.writeBatch(ctx, before, e, changes, write); err != nil {
			return false, err
		}
	}
	return changed, nil
}

// batchOf returns the batch of a ledger's grants that begins at start. The first batch has
// the access too. The rows are the ledger's own, and not copies.
func batchOf(ledger domain.Ledger, start int) domain.Ledger {
	count := len(ledger.Grants)
	ledger.Grants = ledger.Grants[min(start, count):min(start+writeBatchSize, count)]
	if start > 0 {
		ledger.Access = nil
	}
	return ledger
}

// writeBatch adds the keys and the history of some changes to write, and saves it.
func (c *change) writeBatch(
	ctx context.Context, before domain.Ledger, e edit, changes domain.Changes, write store.LedgerWrite,
) error {
	write.Keys = c.makeKeys(changes.Keyed, e.key)
	if err := c.carryTimeToNewKeys(ctx, before, changes.Keyed, write.Keys); err != nil {
		return err
	}
	write.History = c.fillHistory(changes.History)
	c.queueFilesCheck(before, changes.Grants)
	err := c.tx.WriteChanges(ctx, write)
	if e.key != nil && isKeyTaken(err) {
		return keyInUse()
	}
	if err != nil {
		return err
	}
	return c.queueWebhooks(ctx, changes.History)
}
