package queue

import (
	"time"

	"github.com/riverqueue/river"

	"github.com/grantline/grantline/internal/domain"
)

// Mail has a queue of its own, so a slow mail server holds up no delivery.
const Mail = "mail"

// SendDelivery sends a delivery e-mail.
type SendDelivery struct {
	BusinessID string `json:"business_id"`
	MailID     string `json:"mail_id"`
}

// Kind implements [river.JobArgs].
func (SendDelivery) Kind() string { return "send_delivery" }

// InsertOpts puts it behind sign-in mail, for which someone is waiting.
func (SendDelivery) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Mail, Priority: 2} }

// ResendFailedMails queues the next batch of a business's failed delivery e-mails again.
type ResendFailedMails struct {
	BusinessID string `json:"business_id"`
	AfterID    string `json:"after_id"`
}

// Kind implements [river.JobArgs].
func (ResendFailedMails) Kind() string { return "resend_failed_mails" }

// SendSignIn sends the link and code of a portal sign-in.
type SendSignIn struct {
	BusinessID string `json:"business_id"`
	SignInID   string `json:"sign_in_id"`
}

// Kind implements [river.JobArgs].
func (SendSignIn) Kind() string { return "send_sign_in" }

// InsertOpts implements [river.JobArgsWithInsertOpts].
func (SendSignIn) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Mail} }

// SendInvitation mails an invitation to a team.
type SendInvitation struct {
	InvitationID string `json:"invitation_id"`
}

// Kind implements [river.JobArgs].
func (SendInvitation) Kind() string { return "send_invitation" }

// InsertOpts implements [river.JobArgsWithInsertOpts].
func (SendInvitation) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Mail} }

// SendPasswordReset mails the link of a password reset.
type SendPasswordReset struct {
	ResetID string `json:"reset_id"`
}

// Kind implements [river.JobArgs].
func (SendPasswordReset) Kind() string { return "send_password_reset" }

// InsertOpts implements [river.JobArgsWithInsertOpts].
func (SendPasswordReset) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Mail} }

// AlertConnection tells the owners that a connection is broken.
type AlertConnection struct {
	BusinessID string                 `json:"business_id"`
	Type       domain.IntegrationType `json:"type"`
}

// Kind implements [river.JobArgs].
func (AlertConnection) Kind() string { return "alert_connection" }

// InsertOpts implements [river.JobArgsWithInsertOpts].
func (AlertConnection) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Mail} }

// AlertOwner sends one owner an e-mail that the other owners already have.
type AlertOwner struct {
	BusinessID string `json:"business_id"`
	UserID     string `json:"user_id"`
	MailID     string `json:"mail_id"`
	// Type names the broken connection. It is empty for a digest.
	Type domain.IntegrationType `json:"type,omitempty"`
	// Until is when it is given up, since the next digest is then due.
	Until time.Time `json:"until"`
}

// Kind implements [river.JobArgs].
func (AlertOwner) Kind() string { return "alert_owner" }

// InsertOpts implements [river.JobArgsWithInsertOpts].
func (AlertOwner) InsertOpts() river.InsertOpts { return river.InsertOpts{Queue: Mail} }

// SendDigests tells the owners of each business what stays broken.
type SendDigests struct{}

// Kind implements [river.JobArgs].
func (SendDigests) Kind() string { return "send_digests" }
