package domain

import (
	"context"
	"io"
	"slices"
	"time"
)

// MailStatus is the progress of a delivery e-mail.
type MailStatus string

// The statuses of a delivery e-mail.
const (
	MailQueued MailStatus = "queued"
	MailSent   MailStatus = "sent"
	// MailSkipped was not sent: it had no live grant or no address, or it was withdrawn.
	MailSkipped MailStatus = "skipped"
	// MailFailed is not retried, and waits for the merchant to send it again or give up.
	MailFailed MailStatus = "failed"
)

// MailErrorNoServer is the last error of a live e-mail that only reached the outbox. It is stored.
const MailErrorNoServer = "no_mail_server"

// Mail is a delivery e-mail. It holds ids only: the text is written when it is
// sent, from the grants that are live then.
type Mail struct {
	ID         string
	BusinessID string
	PurchaseID string
	GrantIDs   []string
	Status     MailStatus
	Attempts   int32
	LastError  string
	CreatedAt  time.Time
	SentAt     *time.Time
}

// NewMail returns a queued delivery e-mail about some grants of a purchase.
func NewMail(businessID, purchaseID string, grantIDs []string, now time.Time) Mail {
	return Mail{
		ID: NewID(PrefixMail), BusinessID: businessID, PurchaseID: purchaseID,
		GrantIDs: grantIDs, Status: MailQueued, CreatedAt: now,
	}
}

// MailContent is what an e-mail says.
type MailContent struct {
	Subject, Text string
	// WriteHTML renders the HTML part.
	WriteHTML func(context.Context, io.Writer) error
}

// MailCoverage says which grants of one purchase its delivery e-mails cover. Each field
// holds grant ids.
type MailCoverage struct {
	// Live holds the grants that are not revoked, oldest first.
	Live []string
	// Queued holds the grants that an e-mail was ever queued for.
	Queued []string
	// Unsent holds the grants of the e-mails that are still queued or have failed.
	Unsent []string
	// Sent holds the grants that a sent e-mail included.
	Sent []string
}

// SkippedGrants returns the live grants that their e-mail left out, because they were
// revoked when it was sent. They need another e-mail. Otherwise a buyer whose sale is
// soon followed by a hold or a dispute would never get one.
func (c MailCoverage) SkippedGrants() []string {
	skipped := map[string]bool{}
	for _, id := range c.Queued {
		skipped[id] = true
	}
	for _, id := range slices.Concat(c.Unsent, c.Sent) {
		delete(skipped, id)
	}
	return slices.DeleteFunc(slices.Clone(c.Live), func(id string) bool { return !skipped[id] })
}
