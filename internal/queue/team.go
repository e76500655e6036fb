package queue

import "github.com/riverqueue/river"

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

// AdvanceBulkAction counts or carries out one batch of a bulk action, and queues the next.
type AdvanceBulkAction struct {
	BusinessID string `json:"business_id"`
	ActionID   string `json:"action_id"`
}

// Kind implements [river.JobArgs].
func (AdvanceBulkAction) Kind() string { return "advance_bulk_action" }

// InsertOpts puts it behind the events of new sales.
func (AdvanceBulkAction) InsertOpts() river.InsertOpts { return river.InsertOpts{Priority: 3} }
