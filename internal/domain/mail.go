package domain

import (
	"context"
	"io"
	"time"
)

// MailStatus is how far a delivery e-mail has got.
type MailStatus string

// The statuses of a delivery e-mail.
const (
	MailQueued MailStatus = "queued"
	MailSent   MailStatus = "sent"
	// MailSkipped had nothing left to say, or nobody to say it to.
	MailSkipped MailStatus = "skipped"
	MailFailed  MailStatus = "failed"
)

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

// MailContent is what an e-mail says.
type MailContent struct {
	Subject, Text string
	// WriteHTML renders the HTML part.
	WriteHTML func(context.Context, io.Writer) error
}
