// Package queue names the background jobs. A job carries ids only, and its
// worker (in package jobs) acts on the present state, so running one twice or
// late is harmless. Kinds and field names are stored: never rename them.
package queue

import (
	"time"

	"github.com/riverqueue/river"
)

// Mail has a queue of its own, so a slow mail server holds up no delivery.
const (
	Default = river.QueueDefault
	Mail    = "mail"
)

// Persistent is the number of attempts of work that must get done. With the
// retry policy of package jobs it spans about a week.
const Persistent = 2000

// ApplyEvent applies a stored event of a provider.
type ApplyEvent struct {
	BusinessID string `json:"business_id"`
	EventID    string `json:"event_id"`
}

// Kind implements [river.JobArgs].
func (ApplyEvent) Kind() string { return "apply_event" }

// WakeEvents applies again the events that wait on any of Keys.
type WakeEvents struct {
	BusinessID string   `json:"business_id"`
	Keys       []string `json:"keys"`
}

// Kind implements [river.JobArgs].
func (WakeEvents) Kind() string { return "wake_events" }

// SettlePurchase writes down what the clock has changed for a purchase.
type SettlePurchase struct {
	BusinessID string    `json:"business_id"`
	PurchaseID string    `json:"purchase_id"`
	DueAt      time.Time `json:"due_at"`
}

// Kind implements [river.JobArgs].
func (SettlePurchase) Kind() string { return "settle_purchase" }

// InsertOpts holds the job back until it is due.
func (j SettlePurchase) InsertOpts() river.InsertOpts { return river.InsertOpts{ScheduledAt: j.DueAt} }

// SendDelivery sends a delivery e-mail.
type SendDelivery struct {
	BusinessID string `json:"business_id"`
	MailID     string `json:"mail_id"`
}

// Kind implements [river.JobArgs].
func (SendDelivery) Kind() string { return "send_delivery" }

// InsertOpts puts it behind sign-in mail, for which someone is waiting.
func (SendDelivery) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Mail, Priority: 2} }

// SendSignIn sends the link and code of a portal sign-in.
type SendSignIn struct {
	BusinessID string `json:"business_id"`
	SignInID   string `json:"sign_in_id"`
}

// Kind implements [river.JobArgs].
func (SendSignIn) Kind() string { return "send_sign_in" }

// InsertOpts implements [river.JobArgsWithInsertOpts].
func (SendSignIn) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Mail} }

// PurgeFile deletes a file's content, unless an entitlement attaches it.
type PurgeFile struct {
	BusinessID string `json:"business_id"`
	FileID     string `json:"file_id"`
}

// Kind implements [river.JobArgs].
func (PurgeFile) Kind() string { return "purge_file" }

// Tidy removes expired logins and files that nothing uses.
type Tidy struct{}

// Kind implements [river.JobArgs].
func (Tidy) Kind() string { return "tidy" }
